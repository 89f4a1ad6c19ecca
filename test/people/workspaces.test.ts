import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { admin, anonymous, createWorkspace, eventually, publish, request, sql } from "../support/index.ts";
import { attempt, invite, membershipOf, mutate, newToken, read, register, verdict } from "./operations.ts";

const create = async (input: object) => mutate(await admin(), "createWorkspace", input, "workspace { slug name }");
const unique = () => randomUUID().slice(0, 8);

test("an installation admin creates a workspace, and is its first admin", async () => {
  const id = unique();
  const { workspace } = await create({ name: `  Équipe santé ${id} `, description: "Field data" });
  expect(workspace).toEqual({ name: `Équipe santé ${id}`, slug: `equipe-sante-${id}` });
  expect(await read(await admin(), workspace, "description createdBy { email } members { items { role } }")).toEqual({
    description: "Field data",
    createdBy: { email: "admin@example.org" },
    members: { items: [{ role: "ADMIN" }] },
  });
});

test("nobody else creates one: not a workspace's admin, nor an installation admin's token", async () => {
  const workspace = await createWorkspace();
  for (const client of [anonymous(), workspace.admin, (await newToken(await admin(), workspace)).client]) {
    expect(await attempt(client, "createWorkspace", { name: "Mine" })).toBe("PERMISSION_DENIED");
  }
});

test("creations that race for one name get a slug each, and for one chosen slug only one wins", async () => {
  const [name, slug] = [`Team ${unique()}`, `chosen-${unique()}`];
  const named = await Promise.all([1, 2, 3].map(() => create({ name })));
  expect(new Set(named.map(({ workspace }) => workspace.slug)).size).toBe(3);
  const chosen = await Promise.all([1, 2].map(() => create({ name, slug })));
  expect(chosen.map(verdict).sort()).toEqual(["INVALID_SLUG", "OK"]);
});

test.each([
  [{ name: " " }, "INVALID_INPUT", "is empty"],
  [{ name: "x".repeat(201) }, "INVALID_INPUT", "200 characters"],
  [{ name: "Team", description: "a\0b" }, "INVALID_INPUT", "NUL"],
  [{ name: "Team", slug: "My Team" }, "INVALID_SLUG", '"my-team"'],
  [{ name: "Team", slug: "team-" }, "INVALID_SLUG", "inner hyphens"],
  [{ name: "Team", slug: "x".repeat(64) }, "INVALID_SLUG", "63"],
])("creation refuses bad input (%#)", async (input, code, words) => {
  expect(await create(input)).toMatchObject({ errors: [code], message: expect.stringContaining(words) });
});

test("an update changes what it names, all or nothing", async () => {
  const workspace = await createWorkspace();
  const update = (changes: object) => attempt(workspace.admin, "updateWorkspace", { slug: workspace.slug, ...changes });
  const facts = () => read(workspace.viewer, workspace, "name description dockerImage");
  await update({ name: "Renamed", description: "Two\nlines" });
  await update({ dockerImage: " python:3.13-slim " });
  expect(await update({ name: "Lost", dockerImage: "python; true" })).toBe("INVALID_INPUT");
  expect(await facts()).toEqual({ name: "Renamed", description: "Two\nlines", dockerImage: "python:3.13-slim" });
  await update({ name: null, description: null, dockerImage: "" });
  expect(await facts()).toEqual({ name: "Renamed", description: null, dockerImage: null });
});

test("people list their own workspaces by name, a page at a time", async () => {
  const [first, second] = [await createWorkspace(), await createWorkspace()];
  await second.addMember(first.viewer, "VIEWER");
  await mutate(first.admin, "updateWorkspace", { slug: first.slug, name: "Zinc 100%" });
  await mutate(second.admin, "updateWorkspace", { slug: second.slug, name: "amber" });
  async function list(client, args = "page: 1") {
    const { workspaces } = await client.gql(`{ workspaces(${args}) { items { name } } }`);
    return workspaces.items.map(({ name }) => name);
  }
  expect(await list(first.viewer)).toEqual(["amber", "Zinc 100%"]);
  expect(await list(first.viewer, "page: 2, perPage: 1")).toEqual(["Zinc 100%"]);
  expect(await list(first.viewer, 'query: "AMB"')).toEqual(["amber"]);
  expect(await list(first.viewer, 'query: "%"')).toEqual(["Zinc 100%"]);
  expect([await list(first.outsider), await list(anonymous())]).toEqual([[], []]);
});

test("an installation admin manages a workspace without being a member", async () => {
  const [workspace, root] = [await createWorkspace(), await admin()];
  expect(await membershipOf(root, workspace)).toBeNull();
  expect(await attempt(root, "updateWorkspace", { slug: workspace.slug, name: "Taken in hand" })).toBe("OK");
});

test("deleting a workspace takes its sites, links and tokens, and leaves its people", async () => {
  const [workspace, other] = [await createWorkspace(), await createWorkspace()];
  await other.addMember(workspace.editor, "VIEWER");
  const webapp = await publish(workspace, { "index.html": "hello" }, { isPublic: true });
  const { invitationToken } = await invite(workspace);
  const token = (await newToken(workspace.admin, workspace)).client;
  expect((await request(webapp.url)).status).toBe(200);

  expect(await attempt(workspace.admin, "deleteWorkspace", { slug: workspace.slug })).toBe("OK");
  expect(await read(await admin(), workspace, "slug")).toBeNull();
  expect((await token.raw("{ me { user { id } } }")).status).toBe(401);
  expect(verdict(await register(invitationToken))).toBe("INVALID_TOKEN");
  expect(await membershipOf(workspace.editor, other)).toMatchObject({ role: "VIEWER" });
  expect(await sql("select id from webapps where workspace_id = $1", [workspace.id])).toEqual([]);
  await eventually(async () => (await request(webapp.url)).status === 404, 10_000);

  expect(verdict(await create({ name: "Again", slug: workspace.slug }))).toBe("OK");
  expect(await read(workspace.admin, workspace, "slug")).toBeNull();
});
