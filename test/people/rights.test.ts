import { expect, test } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { anonymous, createUser, createWorkspace, openWebapp, publish } from "../support/index.ts";
import { attempt, foreignToken, invite, membershipOf, newEmail, newToken, read } from "./operations.ts";

const CONTENTS = `name members { items { id role } } invitations { items { id email } } tokens { items { id } }`;

/** A workspace with something for each mutation to act on, and the input that does so. */
async function furnish() {
  const workspace = await createWorkspace();
  const { slug } = workspace;
  const colleague = await workspace.addMember(await createUser(), "EDITOR");
  const membershipId = (await membershipOf(colleague, workspace)).id;
  await invite(workspace);
  const { invitations } = await read(workspace.admin, workspace, CONTENTS);
  const inputs = {
    updateWorkspace: { slug, name: "Changed" },
    deleteWorkspace: { slug },
    inviteWorkspaceMember: { workspaceSlug: slug, userEmail: newEmail(), role: "ADMIN" },
    deleteWorkspaceInvitation: { invitationId: invitations.items[0].id },
    updateWorkspaceMember: { membershipId, role: "ADMIN" },
    deleteWorkspaceMember: { membershipId },
    generateWorkspaceToken: { slug },
    revokeWorkspaceToken: { id: (await newToken(colleague, workspace)).id },
  };
  return { workspace, inputs };
}

test.each([
  ["updateWorkspace", "NOT_FOUND", ["admin", "adminsToken"]],
  ["deleteWorkspace", "NOT_FOUND", ["admin"]],
  ["inviteWorkspaceMember", "WORKSPACE_NOT_FOUND", ["adminsToken", "admin"]],
  ["deleteWorkspaceInvitation", "INVITATION_NOT_FOUND", ["admin", "adminsToken"]],
  ["updateWorkspaceMember", "MEMBERSHIP_NOT_FOUND", ["adminsToken", "admin"]],
  ["deleteWorkspaceMember", "MEMBERSHIP_NOT_FOUND", ["admin", "adminsToken"]],
  ["generateWorkspaceToken", "WORKSPACE_NOT_FOUND", ["editor", "admin"]],
  ["revokeWorkspaceToken", "NOT_FOUND", ["admin", "adminsToken"]],
])("%s is %s from outside, and open only to %j", async (field, notFound, allowed) => {
  const { workspace, inputs } = await furnish();
  const { admin, editor, viewer, outsider } = workspace;
  const adminsToken = (await newToken(admin, workspace)).client;
  const inside = { anonymous: anonymous(), viewer, editor, adminsToken, admin };
  const outside = { outsider, foreignToken: await foreignToken(workspace) };
  const before = await read(admin, workspace, CONTENTS);

  for (const [name, client] of Object.entries(outside)) {
    expect(await attempt(client, field, inputs[field]), name).toBe(notFound);
  }
  for (const [name, client] of Object.entries(inside).filter(([name]) => !allowed.includes(name))) {
    expect(await attempt(client, field, inputs[field]), name).toBe("PERMISSION_DENIED");
  }
  expect(await read(admin, workspace, CONTENTS)).toEqual(before);

  expect(await attempt(inside[allowed[0]], field, inputs[field])).toBe("OK");
  expect(await read(admin, workspace, CONTENTS)).not.toEqual(before);
});

test("members see the members, only admins the invitations, and outsiders nothing", async () => {
  const { workspace } = await furnish();
  expect(await read(workspace.viewer, workspace, "members { totalItems }")).toEqual({ members: { totalItems: 4 } });
  const { errors } = await workspace.editor.raw(
    `{ workspace(slug: "${workspace.slug}") { invitations { totalItems } } }`,
  );
  expect(errors[0].extensions.code).toBe("PERMISSION_DENIED");
  for (const client of [anonymous(), workspace.outsider, await foreignToken(workspace)]) {
    expect(await read(client, workspace, CONTENTS)).toBeNull();
  }
});

test("`permissions` says what each role may do", async () => {
  const workspace = await createWorkspace();
  const EDITOR = ["downloadObject", "createObject", "deleteObject", "createDataset", "createPipeline", "generateToken"];
  const ADMIN = [...EDITOR, "update", "manageMembers", "delete"];
  async function granted(client) {
    const { permissions } = await read(client, workspace, `permissions { ${ADMIN.join(" ")} }`);
    return ADMIN.filter((name) => permissions[name]);
  }
  expect(await granted(workspace.viewer)).toEqual(["downloadObject"]);
  expect(await granted(workspace.editor)).toEqual(EDITOR);
  expect(await granted(workspace.admin)).toEqual(ADMIN);
  const token = (await newToken(workspace.admin, workspace)).client;
  expect(await granted(token)).toEqual(ADMIN.filter((name) => name !== "generateToken" && name !== "delete"));
});

test("a webapp with every scope, opened by an admin, manages no people", async () => {
  const { workspace, inputs } = await furnish();
  const webapp = await publish(workspace, { "index.html": "hello" }, { scopes: [...SCOPES] });
  const client = await openWebapp(workspace.admin, webapp);
  for (const [field, input] of Object.entries(inputs)) {
    await expect(attempt(client, field, input), field).rejects.toThrow("PERMISSION_DENIED");
  }
  await expect(read(client, workspace, CONTENTS)).rejects.toThrow("PERMISSION_DENIED");
});
