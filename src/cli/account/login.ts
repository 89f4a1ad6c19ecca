import { hash, randomBytes } from "node:crypto";
import { createInterface } from "node:readline";
import { loginPath } from "../../contracts/cli-login.ts";
import { Api } from "../api.ts";
import { openBrowser } from "../browser.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { given } from "../outcome.ts";
import { listenForCallback } from "./callback.ts";
import { findServer } from "./connect.ts";
import { latestServerFile, loginFile } from "./logins.ts";

const PATIENCE_MINUTES = 15;
const PING = /* GraphQL */ `query Ping { __typename }`;
const FINISH = /* GraphQL */ `mutation FinishLogin($input: FinishCliLoginInput!) {
  finishCliLogin(input: $input) { success errors message token }
}`;
const EMAIL = /* GraphQL */ `query Email { me { user { email } } }`;
const LOGOUT = /* GraphQL */ `mutation Logout { logout { success } }`;

const refused = (message: string): CliError => new CliError(message, { kind: "refused" });

/** The code comes back through the browser, or is pasted: whichever happens first. */
async function obtainToken({ shell, out, flags }: Invocation<{ browser: boolean }>, server: string): Promise<string> {
  const visitor = new Api(server, {});
  await visitor.request(PING, {});
  const codeVerifier = randomBytes(32).toString("base64url");
  const challenge = hash("sha256", codeVerifier, "base64url");
  async function exchange(code?: string): Promise<string> {
    if (!code) throw refused('The login was declined. To try again, run "veranda login".');
    const { finishCliLogin: result } = await visitor.request(FINISH, { input: { code, codeVerifier } });
    if (!result.success) throw refused(result.message ?? "The code was refused.");
    return given(result.token);
  }

  using callback = flags.browser ? await listenForCallback(exchange) : undefined;
  const url = server + loginPath({ challenge, callback: callback?.address });
  const isOpened = flags.browser && (await openBrowser(url, shell.env));
  out.note(isOpened ? "Approve the login in your browser. If it did not open, go to:" : "Open this in a browser:");
  out.note(url);
  out.note("If the page gives you a code, paste it here and press Enter.");

  const lines = createInterface({ input: shell.stdin, terminal: false });
  const pasted = Promise.withResolvers<string>();
  let isPasted = false;
  lines.on("line", (line) => {
    if (isPasted || !line.trim()) return;
    isPasted = true;
    exchange(line.trim()).then(pasted.resolve, pasted.reject);
  });
  lines.on("close", () => {
    if (!callback && !isPasted)
      pasted.reject(usageError("No code was given. In CI, set VERANDA_URL and VERANDA_TOKEN."));
  });
  const giveUp = () =>
    pasted.reject(refused(`Nobody approved in ${PATIENCE_MINUTES} minutes. Run "veranda login" again.`));
  const timer = setTimeout(giveUp, PATIENCE_MINUTES * 60_000);
  try {
    return await Promise.race([pasted.promise, ...(callback ? [callback.outcome] : [])]);
  } finally {
    clearTimeout(timer);
    lines.close();
    shell.stdin.destroy();
  }
}

/** Ends a stored login on its server. One that has ended already counts as done. */
async function revoke(server: string, token: string): Promise<void> {
  await new Api(server, { token }).request(LOGOUT, {}).catch((error) => {
    if (!(error instanceof CliError && error.code === "INVALID_TOKEN")) throw error;
  });
}

const withServer = <Run extends Invocation>(run: Run, server = run.flags.server): Run => ({
  ...run,
  flags: { ...run.flags, server },
});

export async function login(run: Invocation<{ browser: boolean }>, address?: string) {
  const { shell, out } = run;
  const { server } = await findServer(withServer(run, address));
  const token = await obtainToken(run, server);
  const file = loginFile(shell.env, server);
  const replaced = await file.read();
  await file.write({ server, token });
  await latestServerFile(shell.env).write({ server });
  if (replaced) await revoke(server, replaced.token);

  const { email } = given((await new Api(server, { token }).request(EMAIL, {})).me.user);
  out.say(`Logged in to ${server} as ${email}.`);
  const usual = await findServer({ ...run, flags: {} });
  if (usual.server !== server) out.say(`Here, commands go to ${usual.server} unless you add --server ${server}`);
  if (shell.env.VERANDA_TOKEN) out.warn("VERANDA_TOKEN is set, and counts before this login.");
  return { server, email };
}

export async function logout(run: Invocation, address?: string) {
  const { shell, out } = run;
  const { server } = await findServer(withServer(run, address));
  const file = loginFile(shell.env, server);
  const stored = await file.read();
  await file.remove();
  try {
    if (stored) await revoke(server, stored.token);
  } catch (error) {
    out.warn(`The login is gone from this machine, but may still be valid. Revoke it at ${server}/account`);
    throw error;
  }
  out.say(stored ? `Logged out of ${server}.` : `You were not logged in to ${server}.`);
  return { server, wasLoggedIn: stored !== undefined };
}
