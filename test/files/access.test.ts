import { describe, expect, test } from "vitest";
import {
  anonymous,
  createWorkspace,
  eventually,
  openWebapp,
  publish,
  request,
  sql,
  withToken,
} from "../support/index.ts";
import { filesOf, mutate, pausedUpload, refused } from "./support.ts";

const ALL = ["USER_READ", "FILES_READ", "FILES_WRITE"];
type Files = ReturnType<typeof filesOf>;

async function setUp(scopes = ALL) {
  const workspace = await createWorkspace();
  const files = filesOf(workspace.editor, workspace.slug);
  await files.write("a.txt", "kept");
  return { workspace, files, webapp: await publish(workspace, { "index.html": "" }, { scopes }) };
}

const writes = (files: Files) => [
  files.write("a.txt", "", true),
  files.createFolder("b"),
  files.delete("a.txt"),
  files.prepareUpload("c"),
];
const reads = (files: Files) => [files.read("a.txt"), files.prepareDownload("a.txt")];

async function expectRefused(code: string, calls: Promise<object>[]) {
  for (const result of await Promise.all(calls)) expect(result).toMatchObject(refused(code));
}

test("a viewer reads and cannot write, even through a webapp that has the scope", async () => {
  const { workspace, webapp } = await setUp();
  for (const client of [workspace.viewer, await openWebapp(workspace.viewer, webapp)]) {
    const files = filesOf(client, workspace.slug);
    await expectRefused("PERMISSION_DENIED", writes(files));
    expect((await files.list()).keys).toEqual(["a.txt"]);
    expect((await files.read("a.txt")).content).toBe("kept");
    expect(await (await files.download("a.txt")).text()).toBe("kept");
  }
});

test("outsiders, and a member's webapp or token of another workspace, find nothing", async () => {
  const [{ workspace, files }, other] = await Promise.all([setUp(), setUp()]);
  const member = await workspace.addMember(other.workspace.editor, "ADMIN");
  const { token } = await mutate(member, "generateWorkspaceToken", { slug: other.workspace.slug }, "token");
  for (const client of [workspace.outsider, withToken(token), await openWebapp(member, other.webapp), anonymous()]) {
    const theirs = filesOf(client, workspace.slug);
    const { me } = await client.gql("{ me { user { id } } }");
    await expectRefused(me.user ? "NOT_FOUND" : "PERMISSION_DENIED", [...writes(theirs), ...reads(theirs)]);
    expect(await theirs.find("a.txt")).toBeNull();
    expect(await client.gql(`{ workspace(slug: "${workspace.slug}") { bucket { name } } }`)).toEqual({
      workspace: null,
    });
  }
  expect((await files.read("a.txt")).content).toBe("kept");
});

test("each scope opens its own half", async () => {
  const { workspace, webapp } = await setUp(["FILES_WRITE"]);
  const writer = filesOf(await openWebapp(workspace.editor, webapp), workspace.slug);
  await writer.upload("up.txt", "sent", "");
  expect((await writer.createFolder("b")).folder.key).toBe("b/");
  await expect(writer.read("a.txt")).rejects.toThrow(/403.*FILES_READ/);
  await expect(writer.prepareDownload("a.txt")).rejects.toThrow(/403.*FILES_READ/);

  const reading = await publish(workspace, { "index.html": "" }, { scopes: ["FILES_READ"] });
  const reader = filesOf(await openWebapp(workspace.editor, reading), workspace.slug);
  expect((await reader.read("up.txt")).content).toBe("sent");
  await expect(reader.delete("a.txt")).rejects.toThrow(/403.*FILES_WRITE/);
});

describe("an upload under way", () => {
  type World = Awaited<ReturnType<typeof setUp>>;
  test.each([
    [
      "its author becomes a viewer",
      ({ workspace }: World) => sql("update memberships set role = 'VIEWER' where user_id = $1", [workspace.editor.id]),
    ],
    ["its author signs out", ({ workspace }: World) => workspace.editor.gql("mutation { logout { success } }")],
    [
      "its webapp loses the scope",
      ({ workspace, webapp }: World) =>
        mutate(workspace.admin, "updateWebapp", { id: webapp.id, allowedOperations: ["FILES_READ"] }),
    ],
  ])("is refused once %s", async (_, change) => {
    const world = await setUp();
    const { workspace, webapp } = world;
    const { uploadUrl } = await filesOf(await openWebapp(workspace.editor, webapp), workspace.slug).prepareUpload(
      "a.txt",
    );
    const upload = pausedUpload(uploadUrl);
    await eventually(async () => (await sql("select from pending_objects where key ~ $1", [workspace.id])).length > 0);
    await change(world);
    expect((await upload.finish()).status).toBe(403);
    expect((await filesOf(workspace.admin, workspace.slug).read("a.txt")).content).toBe("kept");
  });
});

test("an upload URL ends with the token that asked for it", async () => {
  const { workspace } = await setUp();
  const { id, token } = await mutate(workspace.editor, "generateWorkspaceToken", { slug: workspace.slug }, "id token");
  const { uploadUrl } = await filesOf(withToken(token), workspace.slug).prepareUpload("b.txt");
  const put = async () => (await request(uploadUrl, { method: "PUT", body: "b" })).status;
  expect(await put()).toBe(201);
  await mutate(workspace.editor, "revokeWorkspaceToken", { id });
  expect(await put()).toBe(403);
});
