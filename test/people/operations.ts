import { hash, randomBytes, randomInt, randomUUID } from "node:crypto";
import { withCookies } from "../support/client.ts";
import { anonymous, type Client, createWorkspace, withToken } from "../support/index.ts";

export const NEW_PASSWORD = "a long new password";
export const newEmail = () => `${randomUUID()}@example.org`;
/** An address of the IPv6 documentation range, for CF-Connecting-IP: each test has its own allowance of failures. */
export const newAddress = () => `2001:db8:${randomInt(2 ** 16).toString(16)}:${randomInt(2 ** 16).toString(16)}::1`;

/** Runs a mutation whose input type is named after it. The result also holds the cookie that it set. */
export async function mutate(client: Client, field: string, input: object, selection = "", address = newAddress()) {
  const type = `${field[0].toUpperCase()}${field.slice(1)}Input`;
  const { data, errors, headers } = await client.raw(
    `mutation ($input: ${type}!) { result: ${field}(input: $input) { success errors message ${selection} } }`,
    { input },
    { headers: { "cf-connecting-ip": address } },
  );
  if (errors) throw new Error(`${field}: ${JSON.stringify(errors)}`);
  return { ...data.result, cookie: withCookies(undefined, new Response(null, { headers })) };
}

/** "OK", or the one value of a result's `errors`. */
export const verdict = ({ success, errors }) => (success ? "OK" : errors.join());
export const attempt = async (...call: Parameters<typeof mutate>) => verdict(await mutate(...call));

export const login = (email: string, password: string, address?: string) =>
  mutate(anonymous(), "login", { email, password }, "", address);

export const holderOf = (cookie: string) => {
  const client = anonymous();
  client.cookie = cookie;
  return client;
};

export const whoIs = async (client: Client) => (await client.gql("{ me { user { email } } }")).me.user?.email ?? null;

/** Reads fields of a workspace. Null if the caller cannot see it. */
export const read = async (client: Client, { slug }: { slug: string }, selection: string) =>
  (await client.gql(`query ($slug: String!) { workspace(slug: $slug) { ${selection} } }`, { slug })).workspace;

export const membershipOf = async (client: Client, workspace: { slug: string }) =>
  (await read(client, workspace, "currentMembership { id role }"))?.currentMembership ?? null;

export async function invite(workspace, userEmail = newEmail(), role = "EDITOR", inviter = workspace.admin) {
  const input = { workspaceSlug: workspace.slug, userEmail, role };
  return {
    email: userEmail,
    ...(await mutate(inviter, "inviteWorkspaceMember", input, "invitationToken invitationUrl")),
  };
}

export function register(invitationToken: string, changes = {}) {
  const person = { firstName: "New", lastName: "Member", password1: NEW_PASSWORD, password2: NEW_PASSWORD };
  return mutate(anonymous(), "register", { invitationToken, ...person, ...changes });
}

export async function newToken(client: Client, { slug }: { slug: string }, name?: string) {
  const { id, token } = await mutate(client, "generateWorkspaceToken", { slug, name }, "id token");
  if (!token) throw new Error(`No token was made for ${slug}`);
  return { id, token, client: withToken(token) };
}

/** A token of another workspace, whose user is an admin of both. */
export async function foreignToken(workspace) {
  const other = await createWorkspace();
  await other.addMember(workspace.admin, "ADMIN");
  return (await newToken(workspace.admin, other)).client;
}

export async function approveLogin(user: Client) {
  const codeVerifier = randomBytes(32).toString("base64url");
  const codeChallenge = hash("sha256", codeVerifier, "base64url");
  return { code: (await mutate(user, "approveCliLogin", { codeChallenge }, "code")).code, codeVerifier };
}
export const finishLogin = (input: object) => mutate(anonymous(), "finishCliLogin", input, "token");
/** The bearer token that `veranda login` would keep. */
export const commandToken = async (user: Client) => (await finishLogin(await approveLogin(user))).token;

/** Runs an installation admin's mutation on one account. */
export async function onAccount(client: Client, field: string, { id }: { id: string }, selection = "") {
  return (await client.gql(`mutation { ${field}(input: { userId: "${id}" }) { success errors ${selection} } }`))[field];
}

export async function resetLinkFor(client: Client, user: { id: string }) {
  const { url } = await onAccount(client, "createResetLink", user, "url");
  return { url, token: new URL(url).hash.slice(1) };
}

/** Posts to a route under /api/auth as a tool would: with no Origin and no cookie. */
export async function callAuth(route: string, input: unknown, headers = {}) {
  const response = await anonymous().fetch(`/api/auth/${route}`, {
    method: "POST",
    body: typeof input === "string" ? input : JSON.stringify(input),
    headers: { origin: null, "cf-connecting-ip": newAddress(), ...headers },
  });
  return { status: response.status, headers: response.headers, ...JSON.parse((await response.text()) || "{}") };
}
export const apiLogin = ({ email, password }, headers?) => callAuth("login", { email, password }, headers);
