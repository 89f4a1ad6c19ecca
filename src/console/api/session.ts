import { assertSuccess, type Result, request } from "./request.ts";

const VIEWER = /* GraphQL */ `query Viewer { me { user { displayName email } } }`;
const SIGN_IN = /* GraphQL */ `mutation SignIn($input: LoginInput!) { login(input: $input) { success message } }`;
const SIGN_OUT = /* GraphQL */ `mutation SignOut { logout { success } }`;

export type User = NonNullable<Result<typeof VIEWER>["me"]["user"]>;

export async function currentUser(): Promise<User | null> {
  return (await request(VIEWER, {})).me.user;
}

export async function signIn(email: string, password: string): Promise<void> {
  assertSuccess((await request(SIGN_IN, { input: { email, password } })).login);
}

export async function signOut(): Promise<void> {
  await request(SIGN_OUT, {});
}
