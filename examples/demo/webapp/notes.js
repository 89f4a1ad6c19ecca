import { graphql, readFile, slug } from "./api.js";
import { onSubmit, row, when } from "./dom.js";
import { keepFresh } from "./live.js";

// One file a note, so that two people writing at once never overwrite each other.
const FOLDER = "notes/";

async function listNotes(section) {
  const { workspace } = await graphql(
    `query ($slug: String!, $prefix: String!) {
      workspace(slug: $slug) { bucket { objects(prefix: $prefix, perPage: 1000) { items { key type updatedAt } } } }
    }`,
    { prefix: FOLDER },
  );
  const newest = workspace.bucket.objects.items
    .filter(({ key, type }) => type === "FILE" && key.endsWith(".txt"))
    .sort((a, b) => b.updatedAt.localeCompare(a.updatedAt))
    .slice(0, 4);
  const rows = await Promise.all(
    newest.map(async ({ key, updatedAt }) => {
      const [text, signature] = (await readFile(key)).trim().split("\n-- \n");
      return row(text, [signature, when(updatedAt)].filter(Boolean).join(" · "));
    }),
  );
  section.querySelector("ul").replaceChildren(...rows);
}

export async function showNotes(section, viewer) {
  if (viewer.canWrite) {
    onSubmit(section, async (form) => {
      const filePath = `${FOLDER}${new Date().toISOString().slice(0, 10)}-${crypto.randomUUID().slice(0, 8)}.txt`;
      const content = `${form.elements.text.value}\n-- \n${viewer.name}\n`;
      await graphql(
        "mutation ($input: WriteFileContentInput!) { writeFileContent(input: $input) { success errors message } }",
        { input: { workspaceSlug: slug, filePath, content } },
      );
      form.reset();
    });
  } else {
    section.querySelector("#notes-about").textContent = "You can read the notes. Adding one takes the editor role.";
  }
  const changes = `subscription ($after: String) { fileChanged(prefix: "${FOLDER}", after: $after) { kind } }`;
  await keepFresh(section, changes, () => listNotes(section));
}
