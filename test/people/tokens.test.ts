import { expect, test } from "vitest";
import { admin, createWorkspace, sql, withToken } from "../support/index.ts";
import { attempt, newToken, read, whoIs } from "./operations.ts";

const ME = "{ me { user { email } } }";

test("a token acts as its maker, needs no Origin, and is kept only as a hash", async () => {
  const workspace = await createWorkspace();
  const { id, token, client } = await newToken(workspace.editor, workspace);
  expect(token).toMatch(/^vrd_[\w-]{43}$/);
  const { data } = await client.raw(ME, {}, { headers: { origin: null } });
  expect(data.me.user.email).toBe(workspace.editor.email);
  const rows = await sql("select * from workspace_tokens where id = $1", [id]);
  expect(rows).toHaveLength(1);
  expect(JSON.stringify(rows)).not.toContain(token.slice(4));
});

test("a token reaches one workspace, even an installation admin's", async () => {
  const [workspace, other] = [await createWorkspace(), await createWorkspace()];
  await other.addMember(workspace.editor, "ADMIN");
  for (const maker of [workspace.editor, await admin()]) {
    const { client } = await newToken(maker, workspace);
    expect((await client.gql("{ workspaces { items { slug } } }")).workspaces.items).toEqual([
      { slug: workspace.slug },
    ]);
    expect(await read(client, other, "slug")).toBeNull();
  }
});

test("members list their own tokens, and admins everyone's", async () => {
  const workspace = await createWorkspace();
  await newToken(workspace.editor, workspace, " Laptop ");
  await newToken(workspace.admin, workspace, "CI");
  const names = async (client) =>
    (await read(client, workspace, "tokens { items { name } }")).tokens.items.map(({ name }) => name);
  expect(await names(workspace.viewer)).toEqual([]);
  expect(await names(workspace.editor)).toEqual(["Laptop"]);
  expect(await names(workspace.admin)).toEqual(["CI", "Laptop"]);
});

test("a revoked token gets 401 at once, and the others go on", async () => {
  const workspace = await createWorkspace();
  const [first, second] = [await newToken(workspace.editor, workspace), await newToken(workspace.editor, workspace)];
  expect(await attempt(workspace.editor, "revokeWorkspaceToken", { id: first.id })).toBe("OK");
  const { status, headers, errors } = await first.client.raw(ME);
  expect([status, headers.get("www-authenticate")]).toEqual([401, 'Bearer error="invalid_token"']);
  expect(errors[0].message).toContain("revoked");
  expect(await whoIs(second.client)).toBe(workspace.editor.email);
  expect(await attempt(workspace.editor, "revokeWorkspaceToken", { id: first.id })).toBe("NOT_FOUND");
});

test("a bad token never falls back to the cookie, and neither secret stands in for the other", async () => {
  const workspace = await createWorkspace();
  const { editor } = workspace;
  const { token } = await newToken(editor, workspace);
  expect((await editor.raw(ME, {}, { headers: { authorization: "Bearer vrd_unknown" } })).status).toBe(401);
  expect((await withToken(editor.cookie.split("=")[1]).raw(ME)).status).toBe(401);
  const { data } = await editor.raw(ME, {}, { headers: { cookie: `__Host-veranda_session=${token}` } });
  expect(data.me.user).toBeNull();
});
