import { connectAsPerson } from "../account/connect.ts";
import type { Api } from "../api.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { given } from "../outcome.ts";
import { accepted } from "./outcome.ts";

const ACCESS = /* GraphQL */ `query AppAccess($name: String!) {
  app(name: $name) {
    permissions { relation object description granted }
    pendingUpdate { id version newDependencies newPermissions { relation object description }
      dependencyPermissions { subject relation object description } }
  }
}`;
const SET = /* GraphQL */ `mutation SetAppPermissions($name: String!, $permissions: [AppPermissionInput!]!) {
  result: setAppPermissions(name: $name, permissions: $permissions) { success error { code message fields { field message } } }
}`;
const APPROVE = /* GraphQL */ `mutation ApproveAppUpdate($name: String!, $id: ID!) {
  result: approveAppUpdate(name: $name, updateId: $id) { success error { code message fields { field message } } }
}`;
const REJECT = /* GraphQL */ `mutation RejectAppUpdate($name: String!) {
  result: rejectAppUpdate(name: $name) { success error { code message fields { field message } } }
}`;
const GRANTS = /* GraphQL */ `query WorkspaceGrants($object: String!) { workspaceGrants(object: $object) { workspaceSlugs } }`;
const OPEN = /* GraphQL */ `mutation SetWorkspaceGrant($object: String!, $slugs: [String!]!) {
  result: setWorkspaceGrant(object: $object, workspaceSlugs: $slugs) { success error { code message fields { field message } } }
}`;

const readAccess = async (api: Api, name: string) => given((await api.request(ACCESS, { name })).app);

export const wordsOf = ({ relation, object }: { relation: string; object: string }): string => `${relation} ${object}`;

export async function permissions(run: Invocation<{ grant?: string[]; revoke?: string[] }>, name: string) {
  const api = await connectAsPerson(run);
  const { grant = [], revoke = [] } = run.flags;
  if (grant.length + revoke.length > 0) {
    const asked = (await readAccess(api, name)).permissions;
    const unasked = [...grant, ...revoke].find((words) => !asked.map(wordsOf).includes(words));
    if (unasked)
      throw usageError(
        `${name} does not ask for "${unasked}". Quote one as "veranda apps permissions ${name}" lists it.`,
      );
    const kept = asked.filter(
      (each) => (each.granted || grant.includes(wordsOf(each))) && !revoke.includes(wordsOf(each)),
    );
    accepted(
      (await api.request(SET, { name, permissions: kept.map(({ relation, object }) => ({ relation, object })) }))
        .result,
    );
  }
  const access = await readAccess(api, name);
  const { version, newPermissions = [], newDependencies = [], dependencyPermissions = [] } = access.pendingUpdate ?? {};
  run.out.table(
    ["PERMISSION", "STATE", "WHY"],
    [
      ...access.permissions.map((each) => [wordsOf(each), each.granted ? "granted" : "not granted", each.description]),
      ...newPermissions.map((each) => [wordsOf(each), `asked by ${version}`, each.description]),
      ...newDependencies.map((needed) => [`install ${needed}`, `asked by ${version}`, "A new dependency"]),
      ...dependencyPermissions.map((each) => [wordsOf(each), `asked by ${each.subject}`, each.description]),
    ],
    `${name} asks for nothing.`,
  );
  return access;
}

export async function approve(run: Invocation, name: string) {
  const api = await connectAsPerson(run);
  const { pendingUpdate: update } = await readAccess(api, name);
  if (!update)
    throw new CliError(`No update of ${name} waits for approval. For a certificate, use "veranda apps trust".`);
  accepted((await api.request(APPROVE, { name, id: update.id })).result);
  const news = [
    ...update.newPermissions.map(wordsOf),
    ...update.newDependencies.map((needed) => `install ${needed}`),
    ...update.dependencyPermissions.map((each) => `${wordsOf(each)} for ${each.subject}`),
  ];
  run.out.say(`Approved ${name} ${update.version}, with: ${news.join(", ")}.`);
  return update;
}

export async function reject(run: Invocation, name: string) {
  accepted((await (await connectAsPerson(run)).request(REJECT, { name })).result);
  run.out.say(`No update of ${name} waits any more.`);
  return { name };
}

const changeGrant = (isOpening: boolean) => async (run: Invocation, what: string, named: string[]) => {
  const api = await connectAsPerson(run);
  const object = what.includes(":") ? what : `app:${what}`;
  const before = (await api.request(GRANTS, { object })).workspaceGrants[0]?.workspaceSlugs ?? [];
  const slugs = isOpening ? [...new Set([...before, ...named])] : before.filter((slug) => !named.includes(slug));
  if (named.length > 0) accepted((await api.request(OPEN, { object, slugs })).result);
  run.out.say(`${object} is open to ${slugs.join(", ") || "no workspace"}.`);
  return { object, workspaces: slugs };
};

export const open = changeGrant(true);
export const close = changeGrant(false);
