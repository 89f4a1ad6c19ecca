import { hash } from "node:crypto";
import { decodeJwt } from "jose";
import { afterEach, vi } from "vitest";
import { passwordProblem } from "../../src/contracts/passwords.ts";
import { SignedToken } from "../../src/core/tokens.ts";
import { readClaim } from "../../src/features/apps/identity/signatures.ts";
import { authorizationUrl, newChallenge } from "../../src/features/identity/sso/provider.ts";
import { keyPair, signer } from "../app-platform/support.ts";
import { mutate } from "../files/support.ts";
import * as people from "../people/operations.ts";
import { createClient } from "../support/client.ts";
import { admin, anonymous, createUser, createWorkspace, publish, signIn, sql } from "../support/index.ts";
import { boundary, cutOff, raise } from "./boundary.ts";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

const workspace = await createWorkspace();
/** Seconds that a busy machine may take between two steps of a test. */
const SLACK = 20;

const choose = (length: number) => raise(passwordProblem("😀".repeat(length)));
boundary("minPasswordLength", /8 to 256/, choose, -1);
boundary("maxPasswordLength", /8 to 256/, choose);

const age = (seconds: number, table: string, column: string, value: string) =>
  sql(`update ${table} set expires_at = expires_at - make_interval(secs => $1) where ${column} = $2`, [seconds, value]);

cutOff(
  "session",
  async (seconds) => {
    const { id, email, password } = await createUser();
    const client = await signIn(email, password);
    await age(seconds, "sessions", "user_id", id);
    return (await people.whoIs(client)) === email;
  },
  SLACK,
);

cutOff(
  "invitation",
  async (seconds) => {
    const email = people.newEmail();
    const input = { workspaceSlug: workspace.slug, userEmail: email, role: "VIEWER" };
    const { invitationToken } = await mutate(workspace.admin, "inviteWorkspaceMember", input, "invitationToken");
    await age(seconds, "invitations", "email", email);
    return (await people.register(invitationToken)).success;
  },
  SLACK,
);

cutOff(
  "cliLoginCode",
  async (seconds) => {
    const approval = await people.approveLogin(workspace.editor);
    await age(seconds, "cli_logins", "code_hash", hash("sha256", approval.code));
    return (await people.finishLogin(approval)).success;
  },
  SLACK,
);

cutOff(
  "resetLink",
  async (seconds) => {
    const user = await createUser();
    const { token } = await people.resetLinkFor(await admin(), user);
    await age(seconds, "reset_links", "user_id", user.id);
    return (await people.mutate(anonymous(), "useResetLink", { token, password: people.NEW_PASSWORD })).success;
  },
  SLACK,
);

cutOff(
  "devCookie",
  async (seconds) => {
    const { id: webappId } = await publish(workspace, { "index.html": "" }, { scopes: ["USER_READ"] });
    const user = await workspace.addMember(await createUser(), "EDITOR");
    const { cookie, origin } = await mutate(user, "startWebappDevSession", { webappId }, "cookie origin");
    await age(seconds, "sessions", "user_id", user.id);
    return (await createClient(origin, { cookie }, "/graphql/").raw("{ __typename }")).status === 200;
  },
  SLACK,
);

// The Workers' clock cannot be moved. So a signed token's end is tried here, and what each kind says of its end below.
cutOff(
  ["a signed token's seconds", 60],
  async (seconds) => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const [kind, config] = [new SignedToken("test", 60), { signingKeys: ["a key"] }];
    const token = await kind.sign(config, {});
    vi.setSystemTime(Date.now() + seconds * 1000);
    return (await kind.verify(config, token)) !== undefined;
  },
  1,
);

const outlasts = (text: string, seconds: number) =>
  decodeJwt(/eyJ[\w-]+\.[\w-]+\.[\w-]+/.exec(text)[0]).exp > Date.now() / 1000 + seconds;

const object = { workspaceSlug: workspace.slug, objectKey: "a.txt" };
const urlFrom = async (name: string, field: string) => (await mutate(workspace.editor, name, object, field))[field];

cutOff("uploadUrl", async (seconds) => outlasts(await urlFrom("prepareObjectUpload", "uploadUrl"), seconds), SLACK);
cutOff(
  "downloadUrl",
  async (seconds) => {
    await mutate(workspace.editor, "writeFileContent", {
      workspaceSlug: workspace.slug,
      filePath: "a.txt",
      content: "",
    });
    return outlasts(await urlFrom("prepareObjectDownload", "downloadUrl"), seconds);
  },
  SLACK,
);
cutOff(
  "accessToken",
  async (seconds) => outlasts((await people.apiLogin(workspace.viewer)).access_token, seconds),
  SLACK,
);

for (const [side, sign] of Object.entries({ behind: 1, ahead: -1 })) {
  boundary(`appSignature: ${side}`, /good for 30 s/, async (seconds) => {
    const [url, now] = ["http://localhost/", Date.now()];
    const headers = signer("notes", await keyPair()).sign("GET", url, "", { timestamp: String(now) });
    readClaim(new Request(url, { headers }), new Uint8Array(), now + sign * seconds * 1000);
  });
}

cutOff(
  "identityProviderSeconds",
  async (seconds) => {
    vi.useFakeTimers({ toFake: ["setTimeout"] });
    vi.spyOn(console, "warn").mockImplementation(() => {});
    // Node's own does not follow the fake clock.
    vi.spyOn(AbortSignal, "timeout").mockImplementation((ms) => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(), ms);
      return controller.signal;
    });
    const issuer = "https://provider.localhost";
    vi.stubGlobal("fetch", async (_, { signal }) => {
      vi.advanceTimersByTime(seconds * 1000);
      signal.throwIfAborted();
      return Response.json({ issuer, authorization_endpoint: `${issuer}/ask` });
    });
    const config = { signIn: { provider: { issuer, clientId: "a" } }, hosts: { consoleOrigin: "http://localhost" } };
    const outcome = await authorizationUrl({ config }, newChallenge()).catch(({ message }) => message);
    return !outcome.includes("cannot be reached") && URL.canParse(outcome);
  },
  1,
);
