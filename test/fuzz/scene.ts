import { hash } from "node:crypto";
import { expect } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { installedApp } from "../app-platform/support.ts";
import { uniqueName } from "../apps/support.ts";
import { mutate } from "../files/support.ts";
import { createNode } from "../nodes/stand-in.ts";
import { addPipeline } from "../pipelines/support.ts";
import { appManifest, SITE } from "./samples.ts";

const CONTENT = "first line\nsecond line\n";
const PARAMETERS = [{ code: "year", type: "int", name: "Year", default: 2026, choices: [2025, 2026] }];

/** One of everything, so that an operation with one bad value still gets as far as using it. */
export async function setScene(stack) {
  const workspace = await stack.createWorkspace();
  const { slug: workspaceSlug, admin: user } = workspace;
  await mutate(await stack.admin(), "setInstallationAdmin", { userId: user.id, isInstallationAdmin: true });
  async function make(name: string, input: object, fields = "") {
    const result = await mutate(user, name, input, fields);
    expect(result, `${name}: ${result.message}`).toMatchObject({ success: true });
    return result;
  }
  const name = uniqueName();
  const site = { ...SITE, "a.txt": CONTENT };
  const files = [{ uri: "a.txt", contentType: "text/plain", content: CONTENT }];
  const [webapp, pipeline, app, node, { dataset, link }, token] = await Promise.all([
    stack.publish(workspace, site, { scopes: SCOPES }),
    addPipeline(workspace, { parameters: PARAMETERS }),
    installedApp({ name, settings: appManifest(name).settings }, stack),
    createNode(stack),
    make(
      "createDataset",
      { workspaceSlug, name: "Visits", files },
      "link { id } dataset { id slug latestVersion { id files { items { id } } } }",
    ),
    make("generateWorkspaceToken", { slug: workspaceSlug }, "id token"),
    make("writeFileContent", { workspaceSlug, filePath: "a.txt", content: CONTENT }),
  ]);
  const superset = { workspaceSlug, name: "Charts", url: "https://superset.example.org", username: "a", password: "b" };
  const [{ run }, { draft }, { instance }, { domain }, { invitationToken }, [membership]] = await Promise.all([
    make("runPipeline", { id: pipeline.id, config: {} }, "run { id }"),
    make("saveWebappDraft", { webappId: webapp.id, files: [{ path: "b.txt", content: "b" }] }, "draft { id }"),
    make("createSupersetInstance", superset, "instance { id }"),
    make("addWebappDomain", { webappId: webapp.id, hostname: `${workspaceSlug}.example.org` }, "domain { id }"),
    make(
      "inviteWorkspaceMember",
      { workspaceSlug, userEmail: `${workspaceSlug}@example.org`, role: "VIEWER" },
      "invitationToken",
    ),
    stack.sql("select id from memberships where user_id = $1", [workspace.viewer.id]),
  ]);
  const [invitation] = await stack.sql("select id from invitations where workspace_id = $1", [workspace.id]);
  const { latestVersion } = dataset;
  const sha256 = hash("sha256", CONTENT);

  /** For an argument, the first entry that matches `Type.field.argument`. */
  const values: [RegExp, unknown][] = [
    [/\.(workspaceSlugs?)$|\.\w*workspace\w*\.slug$/i, workspaceSlug],
    [/\.webapp\.slug$|\.webappSlug$/, webapp.slug],
    [/\.datasetSlug$/, dataset.slug],
    [/\.(pipelineCode)$|(ByCode|uploadPipeline)\.code$/, pipeline.code],
    [/\.runId$|pipelineRun\.id$/, run.id],
    [/Pipeline\.versionId$|pipelineVersion\.id$/, pipeline.versionId],
    [/pipeline\.id$/i, pipeline.id],
    [/\.fileId$|VersionFile\.id$/, latestVersion.files.items[0].id],
    [/\.versionId$|dataset\.?Version\.id$/i, latestVersion.id],
    [/Link\.id$/, link.id],
    [/\.datasetId$|dataset\.id$/i, dataset.id],
    [/\.draftId$|\.draft\.id$/, draft.id],
    [/Domain\.id$/, domain.id],
    [/\.instanceId$|Instance\.id$/, instance.id],
    [/\.webappId$|Webapp(File)?\.id$/, webapp.id],
    [/Node\w*\.id$/, node.id],
    [/Token\.id$/, token.id],
    [/\.invitationId$/, invitation.id],
    [/\.invitationToken$|\.invitation\.token$/, invitationToken],
    [/\.membershipId$/, membership.id],
    [/\.(userId|actorId)$/, workspace.viewer.id],
    [/\.appID$/, app.id],
    [/\.appNames?$|(\.app|App\w*|appUiChanged|appCertificates|installPermissions)\.name$/, name],
    [/\.certificate$/, app.certificate],
    [/\.manifest$/, appManifest(uniqueName())],
    [/\.settings$/, { greeting: "Hi", sizes: [2], secret: { a: "b" } }],
    [/settingValue\.key$/, "greeting"],
    [/\.(config|data)$/, { year: 2025 }],
    [/\.(default|choices)$/, null],
    [/Pipeline\.type$/, "str"],
    [/Pipeline\.path$/, "pipeline.mjs"],
    [/(create|deploy)Webapp\.path$/, "index.html"],
    [/\.(path|filePath|objectKey|key|uri|filesToDelete)$|fileByName\.name$/, "a.txt"],
    [/\.(sha256|hashes|archive|fingerprint)$/, sha256],
    [/\.oldString$/, "first"],
    [/\.object$/, `app:${name}`],
    [/Permissions\.relation$/, "trigger"],
    [/\.routeBase$/, `/apps/${name}`],
    [/\.documents$/, "{ me { user { email } } }"],
    [/\.contentType$/, "text/plain"],
    [/\.encoding$/, "utf-8"],
    [/\.schedule$/, "0 3 * * 1"],
    [/\.hostname$/, `www.${workspaceSlug}.example.org`],
    [/\.(url|externalLink|next)$/, "https://somewhere.example.org/a"],
    [/\.icon$/, `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg"/>')}`],
    [/email$/i, `other-${workspaceSlug}@example.org`],
    [/password\d?$/i, user.password],
    [/\.apps\.after$/, btoa("app:a")],
    [/\.(after|ref|against)$|VersionId$|version\.id$/, "1"],
    [/(\.id|Id)$/, "11111111-1111-4111-8111-111111111111"],
  ];
  const validValue = (argument: string) => values.find(([pattern]) => pattern.test(argument))?.[1];
  return { workspace, user, webapp, app, node, token: token.token, runId: run.id, sha256, validValue };
}
