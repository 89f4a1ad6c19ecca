import { connectToWorkspace } from "../account/connect.ts";
import { openBrowser } from "../browser.ts";
import type { Invocation } from "../invocation.ts";
import { localTime } from "../terminal.ts";
import { findWebapp, type Webapp, webappsOf } from "./find.ts";

function accessOf({ type, isPublic, publishedVersion }: Webapp): string {
  if (type === "STATIC" && !publishedVersion) return "unpublished";
  return isPublic ? "public" : "private";
}

export async function list(run: Invocation) {
  const connected = await connectToWorkspace(run);
  const webapps = await webappsOf(connected);
  run.out.table(
    ["NAME", "ACCESS", "UPDATED", "URL"],
    webapps.map((webapp) => [webapp.name, accessOf(webapp), localTime(webapp.updatedAt), webapp.url]),
    `The workspace ${connected.workspaceSlug} has no webapps yet. Start one with "veranda init".`,
  );
  return { workspace: connected.workspaceSlug, webapps };
}

export async function open(run: Invocation, folder?: string) {
  const { url } = (await findWebapp(run, folder)).webapp;
  const isOpened = await openBrowser(url, run.shell.env);
  run.out.say(url);
  return { url, isOpened };
}
