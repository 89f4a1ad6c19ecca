import { LIMITS } from "../../contracts/limits.ts";
import { connectAsPerson } from "../account/connect.ts";
import type { Api } from "../api.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { given, succeeded } from "../outcome.ts";
import { pickById } from "../pick.ts";
import { ask } from "../prompt.ts";
import { localTime, shortId } from "../terminal.ts";

const NODES = /* GraphQL */ `query Nodes($perPage: Int, $includeRevoked: Boolean) {
  nodes(perPage: $perPage, includeRevoked: $includeRevoked) {
    items { id name status isDraining lastSeenAt ingressUrl agent { version runner memoryMb } }
  }
}`;
const CREATE = /* GraphQL */ `mutation CreateNode($name: String!) {
  createNode(input: { name: $name }) { success errors message token node { id name } }
}`;
const DRAIN = /* GraphQL */ `mutation DrainNode($id: UUID!, $drain: Boolean) {
  drainNode(input: { id: $id, drain: $drain }) { success errors message }
}`;
const INGRESS = /* GraphQL */ `mutation SetNodeIngress($id: UUID!, $url: String) {
  setNodeIngress(input: { id: $id, url: $url }) { success errors message node { ingressUrl } }
}`;
const REVOKE = /* GraphQL */ `mutation RevokeNode($id: UUID!) { revokeNode(input: { id: $id }) { success errors message } }`;

async function nodesOf(api: Api, includeRevoked = false) {
  return (await api.request(NODES, { perPage: LIMITS.pageRows / 2, includeRevoked })).nodes.items;
}

/** By its name in any letter case, or by the beginning of its id. */
async function findNode(api: Api, text: string) {
  const nodes = await nodesOf(api);
  const named =
    nodes.find(({ name }) => name === text) ?? nodes.find(({ name }) => name.toLowerCase() === text.toLowerCase());
  // A mistyped short name must not fit some other node's id.
  return named ?? pickById(text.length >= 8 ? nodes : [], text, "node", '"veranda nodes list" shows them.');
}

export async function list(run: Invocation<{ all?: true }>) {
  const nodes = await nodesOf(await connectAsPerson(run), run.flags.all);
  run.out.table(
    ["ID", "NAME", "STATUS", "LAST SEEN", "AGENT", "INGRESS"],
    nodes.map(({ id, name, status, isDraining, lastSeenAt, agent, ingressUrl }) => [
      shortId(id),
      name,
      status.toLowerCase() + (isDraining ? ", draining" : ""),
      localTime(lastSeenAt),
      agent && `${agent.version}, ${agent.runner}, ${agent.memoryMb} MB`,
      ingressUrl,
    ]),
    'There are no nodes yet. "veranda nodes create" makes one.',
  );
  return { nodes };
}

export async function create(run: Invocation, name: string) {
  const api = await connectAsPerson(run);
  const { node, token } = succeeded((await api.request(CREATE, { name })).createNode);
  run.out.say(`Created the node "${given(node).name}". Give its agent this token, which is shown only now:`);
  run.out.say(`VERANDA_NODE_TOKEN=${token}`);
  return { ...node, token };
}

export async function drain(run: Invocation<{ undo?: true }>, text: string) {
  const api = await connectAsPerson(run);
  const { id, name } = await findNode(api, text);
  const isDraining = !run.flags.undo;
  succeeded((await api.request(DRAIN, { id, drain: isDraining })).drainNode);
  run.out.say(
    isDraining ? `"${name}" gets no more work, and its apps without volumes move.` : `"${name}" takes work again.`,
  );
  return { id, name, isDraining };
}

export async function ingress(run: Invocation, text: string, address: string) {
  const api = await connectAsPerson(run);
  const { id, name } = await findNode(api, text);
  const url = address === "none" ? null : address;
  const { ingressUrl } = given(succeeded((await api.request(INGRESS, { id, url })).setNodeIngress).node);
  run.out.say(ingressUrl ? `Requests to the apps of "${name}" go to ${ingressUrl}.` : `"${name}" has no ingress now.`);
  return { id, name, ingressUrl };
}

export async function revoke(run: Invocation<{ yes?: true }>, text: string) {
  const { shell, out, flags } = run;
  const api = await connectAsPerson(run);
  const { id, name } = await findNode(api, text);
  const warning = `Revoking "${name}" fails its runs, and cannot be undone.`;
  if (!flags.yes && !shell.stdin.isTTY) throw usageError(`${warning} To go ahead, add --yes.`);
  if (!flags.yes && !/^y(es)?$/i.test(await ask(shell, `${warning} Go ahead? (y/N)`))) {
    throw new CliError("Nothing was revoked.");
  }
  succeeded((await api.request(REVOKE, { id })).revokeNode);
  out.say(`Revoked "${name}". Stop the agent and its containers on that host.`);
  return { id, name };
}
