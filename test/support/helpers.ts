import { hash, randomBytes } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import pg from "pg";
import { hashPassword } from "../../src/contracts/passwords.ts";
import { type Client, createClient, SESSION_COOKIE, withCookies } from "./client.ts";
import { request } from "./request.ts";

export const ADMIN = { email: "admin@example.org", password: "the admin's test password" };
const USER_PASSWORD = "a user's test password";

export interface StackAddress {
  consoleUrl: string;
  databaseUrl: string;
  logFile: string;
  roundTripFile: string;
}

let userPasswordHash: Promise<string> | undefined;
const unique = () => randomBytes(5).toString("hex");

function succeeded<Result extends { success: boolean }>(result: Result): Result {
  if (!result.success) throw new Error(`A test's set-up failed: ${JSON.stringify(result)}`);
  return result;
}

/** The helpers of docs/local-stack.md, for the stack at `address`. */
export function bindHelpers(address: () => StackAddress) {
  let pool: pg.Pool | undefined;
  const consoleUrl = () => address().consoleUrl;
  const anonymous = () => createClient(consoleUrl(), {});

  async function sql(text: string, params: unknown[] = []) {
    pool ??= new pg.Pool({ connectionString: address().databaseUrl, allowExitOnIdle: true }).on("error", () => {});
    return (await pool.query(text, params)).rows;
  }

  async function startSession(user: { id: string; email: string; password: string }) {
    const token = randomBytes(32).toString("base64url");
    await sql("insert into sessions (user_id, token_hash, expires_at) values ($1, $2, now() + interval '1 day')", [
      user.id,
      hash("sha256", token),
    ]);
    return Object.assign(createClient(consoleUrl(), { cookie: `${SESSION_COOKIE}=${token}` }), user);
  }

  async function admin() {
    const [{ id }] = await sql("select id from users where email = $1", [ADMIN.email]);
    return startSession({ id, ...ADMIN });
  }

  async function createUser() {
    userPasswordHash ??= hashPassword(USER_PASSWORD);
    const email = `user-${unique()}@example.org`;
    const [{ id }] = await sql(
      "insert into users (email, first_name, last_name, password_hash) values ($1, 'Test', 'User', $2) returning id",
      [email, await userPasswordHash],
    );
    return startSession({ id, email, password: USER_PASSWORD });
  }

  async function signIn(email: string, password: string) {
    const { data, errors, headers } = await anonymous().raw(
      "mutation ($input: LoginInput!) { login(input: $input) { success errors message } }",
      { input: { email, password } },
    );
    succeeded(data?.login ?? { errors });
    return createClient(consoleUrl(), { cookie: withCookies(undefined, new Response(null, { headers })) });
  }

  async function createWorkspace() {
    const slug = `test-${unique()}`;
    const { createWorkspace: result } = await (await admin()).gql(
      "mutation ($input: CreateWorkspaceInput!) { createWorkspace(input: $input) { success errors message } }",
      { input: { name: `Workspace ${slug}`, slug } },
    );
    succeeded(result);
    const [{ id }] = await sql("select id from workspaces where slug = $1", [slug]);
    async function addMember<Member extends { id: string }>(client: Member, role: string) {
      await sql("insert into memberships (workspace_id, user_id, role) values ($1, $2, $3)", [id, client.id, role]);
      return client;
    }
    const [owner, editor, viewer, outsider] = await Promise.all(Array.from({ length: 4 }, createUser));
    await addMember(owner, "ADMIN");
    await sql("delete from memberships where workspace_id = $1 and user_id <> $2", [id, owner.id]);
    await addMember(editor, "EDITOR");
    await addMember(viewer, "VIEWER");
    return { slug, id, admin: owner, editor, viewer, outsider, addMember };
  }

  async function publish(
    workspace: { slug: string; editor: Client },
    files: Record<string, string | Uint8Array>,
    { name = `App ${unique()}`, scopes, isPublic }: { name?: string; scopes?: string[]; isPublic?: boolean } = {},
  ) {
    const source = Object.entries(files).map(([path, content]) =>
      typeof content === "string"
        ? { path, content }
        : { path, content: Buffer.from(content).toString("base64"), encoding: "BASE64" },
    );
    const { createWebapp } = await workspace.editor.gql(
      `mutation ($input: CreateWebappInput!) {
        createWebapp(input: $input) { success errors message webapp { id slug subdomain url } }
      }`,
      {
        input: { workspaceSlug: workspace.slug, name, allowedOperations: scopes, isPublic, source: { static: source } },
      },
    );
    return succeeded(createWebapp).webapp;
  }

  /** Walks the sign-in hand-off as a browser would. */
  async function openWebapp(client: Client, webapp: { url: string }) {
    const { origin } = new URL(webapp.url);
    const jars = new Map([[consoleUrl(), client.cookie]]);
    let url = new URL(webapp.url);
    for (let hops = 0; hops < 10; hops++) {
      const cookie = jars.get(url.origin);
      const headers = { accept: "text/html", "sec-fetch-mode": "navigate", ...(cookie && { cookie }) };
      const response = await request(url, { headers });
      await response.arrayBuffer();
      jars.set(url.origin, withCookies(cookie, response));
      const location = response.headers.get("location");
      if (location) url = new URL(location, url);
      else if (response.ok && url.origin === origin) {
        return createClient(origin, { cookie: jars.get(origin) }, "/graphql/");
      } else throw new Error(`The hand-off ended with ${response.status} at ${url.origin}${url.pathname}`);
    }
    throw new Error(`The hand-off to ${origin} redirects in a loop`);
  }

  return {
    consoleUrl,
    stackAddress: address,
    anonymous,
    admin,
    signIn,
    withToken: (token: string) => createClient(consoleUrl(), { token }),
    createUser,
    createWorkspace,
    publish,
    openWebapp,
    sql,
    /** How many requests the Workers have sent to the database so far. */
    roundTrips: () => statSync(address().roundTripFile).size,
    /** What the Workers have logged so far: each JSON line parsed, any other as `{ level, message }`. */
    workerLogs: () => readFileSync(address().logFile, "utf8").split("\n").slice(0, -1).map(parseLog),
  };
}

function parseLog(line: string) {
  const log = JSON.parse(line);
  try {
    return { level: log.level, ...JSON.parse(log.message) };
  } catch {
    return log;
  }
}
