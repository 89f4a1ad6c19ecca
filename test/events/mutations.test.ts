import { hash } from "node:crypto";
import { expect, test } from "vitest";
import { INSTALLATION } from "../../src/events/types.ts";
import { csv, datasetsOf, workspaceWithDataset } from "../datasets/support.ts";
import { filesOf } from "../files/support.ts";
import { holderOf, invite, login, membershipOf, mutate, NEW_PASSWORD, register } from "../people/operations.ts";
import * as pipelines from "../pipelines/support.ts";
import { admin, anonymous, createUser, createWorkspace, publish, request, sql } from "../support/index.ts";
import { importOf } from "../tables/import-support.ts";
import { tablesOf } from "../tables/support.ts";
import * as webapps from "../webapps/operations.ts";
import { ACCOUNT, startSuperset } from "../webapps/superset-stand-in.ts";
import { OF_ACCOUNTS, OF_APPS, ON_NODES, recorded, WITH_DNS } from "./log.ts";

const checked = { mutations: new Set(), types: new Set() };
const anId = expect.stringMatching(/^[\da-f-]{36}$/);

/**
 * Checks that a mutation succeeds and commits exactly these events, each `[type, data, changedFields]`.
 *
 * @param expected The events, or a function from the mutation's result to them.
 */
const checker = (stream: string, userId?: string) => async (mutation: string, act, expected) => {
  const { result, events } = await recorded(act);
  expect(result, mutation).toMatchObject(result instanceof Response ? { status: 201 } : { success: true });
  const listed = typeof expected === "function" ? await expected(result) : expected;
  const actor = userId ? { userId } : {};
  expect(events, mutation).toEqual(
    listed.map(([type, data, changed = null]) => ({ stream, type, data, changed, actor })),
  );
  checked.mutations.add(mutation);
  for (const { type } of events) checked.types.add(type);
  return result;
};

test("workspaces and tokens", async () => {
  const root = await admin();
  const { events, result } = await recorded(() =>
    mutate(root, "createWorkspace", { name: "Events" }, "workspace { slug }"),
  );
  const { slug } = result.workspace;
  const [{ id }] = await sql("select id from workspaces where slug = $1", [slug]);
  const common = { stream: id, actor: { userId: root.id }, changed: null };
  expect(events).toEqual([
    { ...common, type: "WORKSPACE_CREATED", data: { slug } },
    { ...common, type: "MEMBER_ADDED", data: { userId: root.id, email: root.email, role: "ADMIN" } },
  ]);
  checked.mutations.add("createWorkspace");
  checked.types.add("WORKSPACE_CREATED");

  const commits = checker(id, root.id);
  const call = (name, input, expected, fields?) => commits(name, () => mutate(root, name, input, fields), expected);
  const updated = (...fields) => [["WORKSPACE_UPDATED", { slug }, fields]];
  const all = { name: "New", description: "Text", dockerImage: "example.org/image:1" };
  await call("updateWorkspace", { slug, ...all }, updated("name", "description", "dockerImage"));
  await call("updateWorkspace", { slug, ...all, description: null }, updated("description"));
  await call("updateWorkspace", { slug, name: " New " }, []);
  await call("updateWorkspace", { slug }, []);
  await call("setWorkspaceQuota", { workspaceSlug: slug, bytes: 1000 }, updated("storageQuota"));
  await call("setWorkspaceQuota", { workspaceSlug: slug, bytes: 1000 }, []);
  await call("setWorkspaceQuota", { workspaceSlug: slug, bytes: null }, updated("storageQuota"));
  const token = (type, tokenId) => [[type, { tokenId, name: "CI" }]];
  const made = await call("generateWorkspaceToken", { slug, name: "CI" }, ({ id }) => token("TOKEN_CREATED", id), "id");
  await call("revokeWorkspaceToken", { id: made.id }, token("TOKEN_REVOKED", made.id));
  await call("deleteWorkspace", { slug }, [["WORKSPACE_DELETED", { slug }]]);
});

test("invitations and members", async () => {
  const workspace = await createWorkspace();
  const { id, admin: owner, outsider } = workspace;
  const commits = checker(id, owner.id);
  const call = (name, input, expected) => commits(name, () => mutate(owner, name, input), expected);
  const offer = (type, { email }) => [[type, { email, role: "EDITOR" }]];
  const inviting = (email?) =>
    commits(
      "inviteWorkspaceMember",
      () => invite(workspace, email),
      (sent) => offer("INVITATION_CREATED", sent),
    );
  const answer =
    (client, name, { invitationToken }) =>
    () =>
      mutate(client, name, { invitationToken });

  const withdrawn = await inviting();
  const [{ id: invitationId }] = await sql("select id from invitations where email = $1", [withdrawn.email]);
  await call("deleteWorkspaceInvitation", { invitationId }, offer("INVITATION_DELETED", withdrawn));
  const declined = await inviting();
  const declining = answer(outsider, "declineInvitation", declined);
  await checker(id)("declineInvitation", declining, offer("INVITATION_DECLINED", declined));

  const { email, invitationToken } = await inviting();
  const { events } = await recorded(() => register(invitationToken));
  const [{ id: userId }] = await sql("select id from users where email = $1", [email]);
  const data = { userId, email, role: "EDITOR" };
  expect(events).toEqual([{ stream: id, type: "MEMBER_ADDED", data, changed: null, actor: { userId } }]);
  checked.mutations.add("register");

  const member = (role) => ({ userId: outsider.id, email: outsider.email, role });
  const accepting = answer(outsider, "acceptInvitation", await inviting(outsider.email));
  await checker(id, outsider.id)("acceptInvitation", accepting, [["MEMBER_ADDED", member("EDITOR")]]);
  const { id: membershipId } = await membershipOf(outsider, workspace);
  await call("updateWorkspaceMember", { membershipId, role: "VIEWER" }, [
    ["MEMBER_UPDATED", member("VIEWER"), ["role"]],
  ]);
  await call("updateWorkspaceMember", { membershipId, role: "VIEWER" }, []);
  await call("deleteWorkspaceMember", { membershipId }, [["MEMBER_REMOVED", member("VIEWER")]]);
});

test("the command's login, and its development cookie", async () => {
  const workspace = await createWorkspace();
  const commits = checker(INSTALLATION);
  const call = (client, name, input, fields?) => commits(name, () => mutate(client, name, input, fields), []);
  const codeVerifier = "v".repeat(43);
  const codeChallenge = hash("sha256", codeVerifier, "base64url");
  const { code } = await call(workspace.editor, "approveCliLogin", { codeChallenge }, "code");
  await call(anonymous(), "finishCliLogin", { code, codeVerifier });
  const { id: webappId } = await publish(workspace, { "index.html": "" });
  await call(workspace.editor, "startWebappDevSession", { webappId });
});

test("sessions", async () => {
  const { id: workspaceId, viewer } = await createWorkspace();
  const { id: userId, email, password } = viewer;
  const commits = checker(INSTALLATION, userId);
  const ended = [["SESSION_ENDED", { userId, workspaceIds: [workspaceId] }]];
  const [first] = await sql("select id from sessions where user_id = $1", [userId]);
  const second = holderOf((await commits("login", () => login(email, password), [])).cookie);
  await commits("revokeSession", () => mutate(second, "revokeSession", first), ended);
  const third = holderOf((await commits("login", () => mutate(second, "login", { email, password }), ended)).cookie);
  await login(email, password);
  const change = { currentPassword: password, newPassword: NEW_PASSWORD };
  await commits("changePassword", () => mutate(third, "changePassword", change), ended);
  const logout = (client) => async () => (await client.gql("mutation { logout { success } }")).logout;
  await commits("logout", logout(third), ended);
  await commits("logout", logout(anonymous()), []);
  const loner = await createUser();
  const alone = [["SESSION_ENDED", { userId: loner.id, workspaceIds: [] }]];
  await checker(INSTALLATION, loner.id)("logout", logout(loner), alone);
});

test("installation admins", async () => {
  const [root, { id: userId, email }] = await Promise.all([admin(), createUser()]);
  const set = (isInstallationAdmin, expected) =>
    checker(INSTALLATION, root.id)(
      "setInstallationAdmin",
      () => mutate(root, "setInstallationAdmin", { userId, isInstallationAdmin }),
      expected,
    );
  const updated = (data) => [["USER_UPDATED", { userId, email, ...data }, ["isInstallationAdmin"]]];
  await set(true, updated({ isInstallationAdmin: true, workspaceIds: [] }));
  await set(true, []);
  await set(false, updated({ isInstallationAdmin: false, workspaceIds: expect.any(Array) }));
});

test("webapps", async () => {
  const { id, slug: workspaceSlug, admin: owner } = await createWorkspace();
  const commits = checker(id, owner.id);
  const about = ({ id: webappId, name }) => ({ webappId, name });
  const version =
    (type) =>
    ({ webapp }) => [[type, { ...about(webapp), versionId: webapp.source.publishedVersion }]];
  const updated =
    (...fields) =>
    ({ webapp }) => [["WEBAPP_UPDATED", about(webapp), fields]];
  const [created, published] = [version("WEBAPP_CREATED"), version("WEBAPP_PUBLISHED")];

  const { webapp } = await commits("createWebapp", () => webapps.create(owner, workspaceSlug, "Map"), created);
  const update = (input, expected) =>
    commits("updateWebapp", () => webapps.update(owner, { id: webapp.id, ...input }), expected);
  const settings = {
    name: "Atlas",
    description: "Maps",
    icon: "data:image/png;base64,AAAA",
    subdomain: `atlas-${workspaceSlug}`,
    isPublic: true,
    allowedOperations: ["USER_READ", "FILES_READ"],
  };
  await update(settings, updated(...Object.keys(settings)));
  await update({ ...settings, allowedOperations: ["FILES_READ", "USER_READ"] }, []);
  const edit = { allowedOperations: [], files: [{ path: "a.js", content: "1" }] };
  await update(edit, (result) => [...updated("allowedOperations")(result), ...published(result)]);
  await update({ publishedVersionId: webapp.source.publishedVersion }, published);
  await update({ publishedVersionId: webapp.source.publishedVersion }, []);
  await commits("deleteWebapp", () => webapps.remove(owner, webapp.id), [
    ["WEBAPP_DELETED", { ...about(webapp), name: "Atlas" }],
  ]);

  await commits(
    "prepareWebappDeploy",
    () => webapps.prepare(owner, { workspaceSlug, hashes: [webapps.sha256("1")] }),
    [],
  );
  const deploy = async (content, expected) => {
    await webapps.upload(owner, workspaceSlug, content);
    const files = [{ path: "index.html", sha256: webapps.sha256(content) }];
    await commits("deployWebapp", () => webapps.deploy(owner, { workspaceSlug, name: "Site", files }), expected);
  };
  await deploy("first", created);
  await deploy("second", published);
  await deploy("second", []);
});

test("drafts, domains and Superset instances", async () => {
  const { id, slug: workspaceSlug, admin: owner } = await createWorkspace();
  const call = (name, input, expected, fields?) =>
    checker(id, owner.id)(name, () => mutate(owner, name, input, fields), expected);
  const { webapp } = await webapps.create(owner, workspaceSlug, "Map");
  const webappId = webapp.id;
  const about = (type, more) => [[type, { webappId, name: "Map", ...more }]];
  const published = about("WEBAPP_PUBLISHED", { versionId: anId });
  await call("editWebappFile", { id: webappId, path: "index.html", oldString: "Home", newString: "Map" }, published);
  await call("addToFavorites", { webappId }, []);
  await call("removeFromFavorites", { webappId }, []);
  await call("signInWebappFrame", { next: webapp.url, state: "s" }, []);

  const started = ({ draft }) => about("WEBAPP_DRAFT_CREATED", { draftId: draft.id });
  const start = async () => (await call("saveWebappDraft", { webappId }, started, "draft { id }")).draft.id;
  const [draftId, discarded] = [await start(), await start()];
  await call("saveWebappDraft", { webappId, draftId, files: [{ path: "a", content: "" }] }, []);
  await call("publishWebappDraft", { draftId }, published);
  await call("deleteWebappDraft", { draftId: discarded }, about("WEBAPP_DRAFT_DELETED", { draftId: discarded }));

  const hostname = "map.example.localhost";
  const added = about("WEBAPP_DOMAIN_ADDED", { hostname });
  const { domain } = await call("addWebappDomain", { webappId, hostname }, added, "domain { id }");
  await call("removeWebappDomain", domain, about("WEBAPP_DOMAIN_REMOVED", { hostname }));

  const superset = { workspaceSlug, name: "BI", url: (await startSuperset()).url, ...ACCOUNT };
  const data = { instanceId: anId, name: "BI" };
  const { instance } = await call(
    "createSupersetInstance",
    superset,
    [["SUPERSET_INSTANCE_CREATED", data]],
    "instance { id }",
  );
  await call("updateSupersetInstance", { ...instance, ...ACCOUNT }, [
    ["SUPERSET_INSTANCE_UPDATED", data, ["credentials"]],
  ]);
  await call("deleteSupersetInstance", instance, [["SUPERSET_INSTANCE_DELETED", data]]);
});

test("files", async () => {
  const { id, slug, editor } = await createWorkspace();
  const commits = checker(id, editor.id);
  const files = filesOf(editor, slug);
  const file = (size) => ({ key: "a/b.json", size, contentType: "application/json" });
  const bare = (key) => ({ key, size: null, contentType: null });

  await commits("writeFileContent", () => files.write("a/b.json", "1"), [["FILE_CREATED", file(1)]]);
  await commits("writeFileContent", () => files.write("a/b.json", "12", true), [
    ["FILE_UPDATED", file(2), ["content"]],
  ]);
  await commits("prepareObjectDownload", () => files.prepareDownload("a/b.json"), []);
  await commits("deleteBucketObject", () => files.delete("a/b.json"), [["FILE_DELETED", bare("a/b.json")]]);
  const { uploadUrl } = await commits("prepareObjectUpload", () => files.prepareUpload("a/b.json"), []);
  const put = () => request(uploadUrl, { method: "PUT", body: "123" });
  await commits("prepareObjectUpload", put, [["FILE_CREATED", file(3)]]);
  await commits("prepareObjectUpload", put, [["FILE_UPDATED", file(3), ["content"]]]);
  await commits("createBucketFolder", () => files.createFolder("c/d"), [["FILE_CREATED", bare("c/d/")]]);
  await commits("deleteBucketObject", () => files.delete("a"), [["FILE_DELETED", bare("a/")]]);
});

test("datasets", async () => {
  const { id, slug: workspaceSlug, editor } = await createWorkspace();
  const commits = checker(id, editor.id);
  const api = datasetsOf(editor);
  const create = () => api.create({ workspaceSlug, name: "Visits", files: [csv("a.csv")] });
  const { dataset } = await commits("createDataset", create, ({ dataset }) => [
    ["DATASET_CREATED", { datasetId: dataset.id, name: "Visits" }],
  ]);
  const datasetId = dataset.id;
  const about = { datasetId, name: "Calls" };
  const update = (input, expected) => commits("updateDataset", () => api.update({ datasetId, ...input }), expected);
  await update({ name: "Calls" }, [["DATASET_UPDATED", about, ["name"]]]);
  await update({ name: "Calls", description: "Text" }, [["DATASET_UPDATED", about, ["description"]]]);
  await update({ description: "Text" }, []);

  const { version } = await commits(
    "createDatasetVersion",
    () => api.addVersion({ datasetId, name: "v2" }),
    ({ version }) => [["DATASET_VERSION_CREATED", { ...about, versionId: version.id }]],
  );
  const ofVersion = { ...about, versionId: version.id };
  // An id may come in either letter case, and its event has one.
  const versionId = version.id.toUpperCase();
  const rename = () => api.updateVersion({ versionId, name: "second", changelog: "More" });
  await commits("updateDatasetVersion", rename, [["DATASET_VERSION_UPDATED", ofVersion, ["name", "changelog"]]]);
  await commits("updateDatasetVersion", rename, []);
  const ofFile = { ...ofVersion, uri: "b.csv" };
  const { uploadUrl } = await commits("generateDatasetUploadUrl", () => api.uploadUrl(versionId, "b.csv"), []);
  const put = () => request(uploadUrl, { method: "PUT", body: "1" });
  await commits("generateDatasetUploadUrl", put, [["DATASET_FILE_UPLOADED", ofFile]]);
  const add = () => api.addFile(versionId, "b.csv");
  const { file } = await commits("createDatasetVersionFile", add, [["DATASET_FILE_ADDED", ofFile]]);
  await commits("prepareVersionFileDownload", () => api.downloadUrl(file.id), []);
  await commits("deleteDatasetVersion", () => api.deleteVersion(versionId), [["DATASET_VERSION_DELETED", ofVersion]]);
  await commits("deleteDataset", () => api.delete(datasetId.toUpperCase()), [["DATASET_DELETED", about]]);
});

test("dataset links", async () => {
  const { workspace, api, dataset } = await workspaceWithDataset();
  const reader = await createWorkspace();
  await reader.addMember(workspace.editor, "EDITOR");
  const data = { datasetId: dataset.id, name: "Visits", workspaceId: reader.id };
  async function atBothEnds(mutation, type, act) {
    const { result, events } = await recorded(act);
    const event = (stream) => ({ stream, type, data, changed: null, actor: { userId: workspace.editor.id } });
    expect(new Set(events)).toEqual(new Set([event(workspace.id), event(reader.id)]));
    checked.mutations.add(mutation);
    checked.types.add(type);
    return result;
  }
  const { link } = await atBothEnds("linkDataset", "DATASET_LINKED", () => api.link(dataset.id, reader.slug));
  await atBothEnds("deleteDatasetLink", "DATASET_UNLINKED", () => api.unlink(link.id));
});

test("pipelines and runs", async () => {
  const { id, slug: workspaceSlug, admin: owner } = await createWorkspace();
  const commits = checker(id, owner.id);
  const name = "Monthly report";
  const create = () => pipelines.create(owner, { workspaceSlug, version: { files: pipelines.FILES } });
  const { pipeline } = await commits("createPipeline", create, ({ pipeline, pipelineVersion }) => [
    ["PIPELINE_CREATED", { pipelineId: pipeline.id, name }],
    ["PIPELINE_VERSION_UPLOADED", { pipelineId: pipeline.id, name, versionId: pipelineVersion.id }],
  ]);
  const about = { pipelineId: pipeline.id, name };
  const upload = () => pipelines.upload(owner, { workspaceSlug, code: pipeline.code, files: pipelines.FILES });
  await commits("uploadPipeline", upload, [["PIPELINE_VERSION_UPLOADED", { ...about, versionId: anId }]]);

  const describe = () => mutate(owner, "updatePipeline", { id: pipeline.id, name, description: "Text" });
  await commits("updatePipeline", describe, [["PIPELINE_UPDATED", about, ["description"]]]);
  await commits("updatePipeline", describe, []);

  const ofRun = (run, status, progress = 0) => ({ ...about, runId: run.id, status, progress });
  const start = () =>
    commits(
      "runPipeline",
      () => pipelines.run(owner, pipeline.id),
      ({ run }) => [["PIPELINE_RUN_CREATED", ofRun(run, "queued")]],
    );
  const stop = (run, ...after) =>
    commits("stopPipeline", () => pipelines.stop(owner, run.id), [
      ["PIPELINE_RUN_UPDATED", ofRun(run, ...after), ["status", "stoppedBy"]],
    ]);
  await stop((await start()).run, "stopped");
  const { run } = await start();
  await sql("update pipeline_runs set status = 'running', progress = 40 where id = $1", [run.id]);
  await stop(run, "terminating", 40);
  await commits("deletePipeline", () => pipelines.remove(owner, pipeline.id), [["PIPELINE_DELETED", about]]);
});

test("tables and rows", async () => {
  const workspace = await createWorkspace();
  const { editor } = workspace;
  const webapp = await publish(workspace, { "index.html": "" }, { name: "Form" });
  const [api, commits] = [tablesOf(editor, workspace.slug), checker(workspace.id, editor.id)];
  const about = { tableId: anId, table: "notes" };
  const notes = { key: "serial", fields: { a: { type: "text" }, b: { type: "text" } } };
  await commits("applyTables", () => api.apply({ notes }), [["TABLE_CREATED", about]]);
  await commits("applyTables", () => api.apply({ notes }), []);
  await commits("applyTables", () => api.apply({ notes: { ...notes, label: "Notes" } }), [
    ["TABLE_UPDATED", about, ["label"]],
  ]);
  const granting = () => mutate(editor, "setWebappTables", { webappId: webapp.id, tables: ["notes"] });
  await commits("setWebappTables", granting, [["WEBAPP_UPDATED", { webappId: webapp.id, name: "Form" }, ["tables"]]]);
  await commits("setWebappTables", granting, []);

  const ofRow = (rowId: string, ...images: string[]) => ({
    ...about,
    rowId,
    ...Object.fromEntries(images.map((name) => [name, {}])),
  });
  const { row } = await commits("createTableRow", () => api.create("notes", { a: "1" }), [
    ["ROW_CREATED", ofRow("1", "after")],
  ]);
  await commits("updateTableRow", () => api.update("notes", row, { a: "1" }), []);
  const updated = [["ROW_UPDATED", ofRow("1", "before", "after"), ["b"]]];
  await commits("updateTableRow", () => api.update("notes", row, { a: "1", b: "2" }), updated);
  const changes = [
    { action: "CREATE", table: "notes" },
    { action: "DELETE", table: "notes", id: 1 },
  ];
  await commits("changeTableRows", () => api.batch(changes), [
    ["ROW_CREATED", ofRow("2", "after")],
    ["ROW_DELETED", ofRow("1", "before")],
  ]);
  await commits("deleteTableRow", () => api.delete("notes", { id: 2, version: 1 }), [
    ["ROW_DELETED", ofRow("2", "before")],
  ]);
  const importing = importOf(editor, workspace.slug, "notes");
  await commits("stageTableImport", () => importing.stage([{}, {}]), []);
  await commits("commitTableImport", () => importing.commit(2, true), []);
  await commits("commitTableImport", () => importing.commit(2), [["ROWS_IMPORTED", { ...about, count: 2 }]]);
  await commits("commitTableImport", () => importing.commit(2), []);
  await commits("cancelTableImport", importing.cancel, []);
  await commits("applyTables", () => api.apply({}, { drop: ["notes"], allowDataLoss: true }), [
    ["TABLE_DELETED", about],
  ]);
});

test("dead letters, which belong to no workspace", async () => {
  const root = await admin();
  for (const mutation of ["replayDeadLetter", "deleteDeadLetter"]) {
    const [{ id }] = await sql(
      `insert into dead_letters (body, reason, attempts) values ('{"eventId":1}', '', 5) returning id`,
    );
    const act = async () =>
      (await root.gql(`mutation { result: ${mutation}(input: { id: "${id}" }) { success } }`)).result;
    await checker(INSTALLATION)(mutation, act, []);
  }
});

test("the tests above cover every mutation and every type of event", async () => {
  const { mutations, types } = await anonymous().gql(`{
    mutations: __type(name: "Mutation") { names: fields(includeDeprecated: true) { name } }
    types: __type(name: "SystemEventType") { names: enumValues { name } }
  }`);
  const unchecked = ({ names }, seen) =>
    names
      .map(({ name }) => name)
      .filter((name) => !seen.has(name) && ![...ON_NODES, ...OF_ACCOUNTS, ...OF_APPS, ...WITH_DNS].includes(name));
  const missing = [...unchecked(mutations, checked.mutations), ...unchecked(types, checked.types)];
  expect(missing, "Say in this file which events each of these commits, or comes from").toEqual([]);
});
