/** What a model must know before it writes a page. The tests deploy the example. */
export const AUTHORING_GUIDE = `Files are served as they are, with no build step: write plain HTML, CSS and ES modules, \
with an index.html at the root. Viewers are members of the workspace and are signed in already, so a page needs no \
login and must hold no token.

A page reaches the workspace through GraphQL, within allowed_operations. This one needs USER_READ and FILES_READ:

<!doctype html><meta charset="utf-8"><title>Files</title><ul></ul>
<script type="module">
import { query } from "/_veranda/client.js";
const { workspace } = await query(
  "query ($slug: String!) { workspace(slug: $slug) { bucket { objects(perPage: 100) { items { key size } } } } }",
  { slug: window.OPENHEXA.workspaceSlug },
);
for (const { key } of workspace.bucket.objects.items) {
  document.querySelector("ul").appendChild(document.createElement("li")).textContent = key;
}
</script>

- query(text, variables) runs a query or a mutation, resolves to its data, and throws on a GraphQL error. Catch it and \
show error.message. The module also exports subscribe(text, variables, onData) for live updates, and upload(path, file).
- A result with success: false does not throw. Select success and message, and check them.
- Read a text file: readFileContent(workspaceSlug:, filePath:) { success message content }. Save one: \
writeFileContent(input: { workspaceSlug, filePath, content, overwrite: true }) { success message }.
- Run a pipeline: pipelines(workspaceSlug:) { items { id name } }, then runPipeline(input: { id, config: {} }) \
{ success message run { id } }, then subscription { pipelineRunUpdated { runId run { status progress } } }.
- To store what people enter, use a table and not a file. Add a veranda.json to the files, such as \
{"tables": {"visits": {"fields": {"site": {"type": "text", "required": true}}, "rules": {"viewer": {"create": true, "read": "own"}}}}}. \
That creates the table, and grants it with TABLES_READ and TABLES_WRITE. Without "rules", viewers only read, and read every \
row. A page then uses fetch: POST a row as JSON to /api/data/visits, or GET that path for { items, nextCursor }. To change a \
table, send the whole veranda.json again. Read get_help_or_doc(topic="tables") for field types, rules and live updates.
- Lists come in pages, of as few as 10 items: pass perPage. Show data with textContent, never innerHTML.
- One field outside the scopes refuses the whole request, and a guessed field fails it. Take fields from \
get_help_or_doc(topic="schema"), and pass each operation through check_webapp_query, which names the scopes to grant.`;
