import { expect, test } from "vitest";
import { anonymous, createWorkspace, publish, sql, withToken } from "../support/index.ts";
import { mutate } from "./operations.ts";
import { ACCOUNT, startSuperset } from "./superset-stand-in.ts";

test("drafts, domains, edits and Superset instances are closed to lower roles, outsiders and other workspaces", async () => {
  const [ws, other] = [await createWorkspace(), await createWorkspace()];
  await other.addMember(ws.admin, "ADMIN");
  const elsewhere = withToken((await mutate(ws.admin, "generateWorkspaceToken", { slug: other.slug }, "token")).token);
  const { id: webappId, url: next } = await publish(ws, { "index.html": "a" });
  const { draft } = await mutate(ws.editor, "saveWebappDraft", { webappId }, "draft { id }");
  const { domain } = await mutate(
    ws.admin,
    "addWebappDomain",
    { webappId, hostname: "a.example.localhost" },
    "domain { id }",
  );
  const superset = { workspaceSlug: ws.slug, name: "BI", url: (await startSuperset()).url, ...ACCOUNT };
  const { instance } = await mutate(ws.admin, "createSupersetInstance", superset, "instance { id }");
  const count = () => sql("select count(*) from events where stream_id = $1", [ws.id]);
  const before = await count();

  const [editors, admins] = [[ws.viewer], [ws.viewer, ws.editor]];
  for (const [name, input, missing, tooLow] of [
    [
      "editWebappFile",
      { id: webappId, path: "index.html", oldString: "a", newString: "b" },
      "WEBAPP_NOT_FOUND",
      editors,
    ],
    ["saveWebappDraft", { webappId, draftId: draft.id }, "WEBAPP_NOT_FOUND", editors],
    ["publishWebappDraft", { draftId: draft.id }, "DRAFT_NOT_FOUND", editors],
    ["deleteWebappDraft", { draftId: draft.id }, "DRAFT_NOT_FOUND", editors],
    ["addWebappDomain", { webappId, hostname: "b.example.localhost" }, "WEBAPP_NOT_FOUND", admins],
    ["verifyWebappDomain", domain, "DOMAIN_NOT_FOUND", admins],
    ["removeWebappDomain", domain, "DOMAIN_NOT_FOUND", admins],
    ["createSupersetInstance", superset, "WORKSPACE_NOT_FOUND", admins],
    ["updateSupersetInstance", { ...instance, name: "Mine" }, "INSTANCE_NOT_FOUND", admins],
    ["deleteSupersetInstance", instance, "INSTANCE_NOT_FOUND", admins],
    ["addToFavorites", { webappId }, "WEBAPP_NOT_FOUND", []],
    ["removeFromFavorites", { webappId }, "WEBAPP_NOT_FOUND", []],
  ]) {
    const errorsOf = (clients) =>
      Promise.all(clients.map(async (client) => (await mutate(client, name, input)).errors));
    expect(await errorsOf([ws.outsider, elsewhere]), name).toEqual([[missing], [missing]]);
    expect(await errorsOf(tooLow), name).toEqual(tooLow.map(() => ["PERMISSION_DENIED"]));
    expect(await errorsOf([anonymous()]).catch(String), name).toSatisfy((got) =>
      String(got).includes("PERMISSION_DENIED"),
    );
  }

  expect((await mutate(elsewhere, "signInWebappFrame", { next, state: "s" })).errors).toEqual(["PERMISSION_DENIED"]);
  expect(await count()).toEqual(before);

  const list = async (client) => {
    const { data, errors } = await client.raw(`{ supersetInstances(workspaceSlug: "${ws.slug}") { name } }`);
    return data?.supersetInstances ?? errors[0].extensions.code;
  };
  const lists = await Promise.all([ws.editor, ws.viewer, ws.outsider, elsewhere].map(list));
  expect(lists).toEqual([[{ name: "BI" }], "PERMISSION_DENIED", "NOT_FOUND", "NOT_FOUND"]);
});
