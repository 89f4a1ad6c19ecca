import { formatBytes } from "../../contracts/limits.ts";
import type { Scope } from "../../contracts/scopes.ts";
import { Api, tokenRefused } from "../api.ts";
import { dataFolder } from "../data-folder.ts";
import { readLocalConnection } from "../local-connection.ts";
import { plural, printable } from "../terminal.ts";
import { chooseConnection } from "./connection.ts";
import { publishFolder } from "./publish.ts";
import { readSite } from "./read-site.ts";

const LEFT_OUT_SHOWN = 20;

export interface DeployFlags {
  name: string;
  scope?: Scope[];
  /** False after `--no-scopes`. */
  scopes: boolean;
  public?: true;
  private?: true;
  description?: string;
  message?: string;
}

/** `veranda deploy`. The last line printed is the live URL alone. */
export async function deploy(folder: string, flags: DeployFlags): Promise<void> {
  const { env } = process;
  const local = env.VERANDA_URL && env.VERANDA_TOKEN ? undefined : await readLocalConnection(dataFolder(env));
  const { url, token } = chooseConnection(env, local);
  const { files, leftOut } = await readSite(folder);
  if (leftOut.length > 0) {
    const more = leftOut.length > LEFT_OUT_SHOWN ? `, and ${leftOut.length - LEFT_OUT_SHOWN} more` : "";
    say(`Left out: ${leftOut.slice(0, LEFT_OUT_SHOWN).join(", ")}${more}`);
  }

  const api = new Api(url, { token });
  const { workspaces } = await api.query<{ workspaces: { items: { slug: string }[] } }>(
    "{ workspaces { items { slug } } }",
  );
  const workspaceSlug = workspaces.items[0]?.slug;
  if (!workspaceSlug) throw tokenRefused(url);

  const settings = {
    workspaceSlug,
    name: flags.name,
    description: flags.description,
    message: flags.message,
    isPublic: flags.private ? false : flags.public,
    allowedOperations: flags.scopes ? flags.scope : [],
  };
  const webapp = await publishFolder(api, files, settings, showProgress).finally(clearProgress);

  const bytes = formatBytes(webapp.uploaded.reduce((sum, file) => sum + file.size, 0));
  const scopes = webapp.allowedOperations.join(", ") || "none";
  say(`Uploaded ${webapp.uploaded.length} of ${plural(files.length, "file")} (${bytes}).`);
  say(`${webapp.created ? "Created" : "Updated"} "${webapp.name}" in the workspace ${workspaceSlug}.`);
  say(`It is ${webapp.isPublic ? "public" : "private"}. Scopes: ${scopes}.`);
  if (webapp.isPublic && scopes !== "none") say("A public webapp has no API, so its scopes have no effect.");
  say(webapp.url);
}

function say(line: string): void {
  console.log(printable(line));
}

function showProgress(done: number, total: number): void {
  if (process.stderr.isTTY) process.stderr.write(`\rUploading… ${done} of ${total}`);
}

function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
}
