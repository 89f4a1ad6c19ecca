import { hash } from "node:crypto";
import type { Deployment } from "../../src/contracts/agent.ts";
import { unless } from "../docker/client.ts";
import type { DockerTerm } from "../docker/containers.ts";
import { ImageError, obtainImage } from "../docker/images.ts";
import { parseReference } from "../docker/references.ts";
import type { Image } from "../docker/types.ts";
import { log } from "../log.ts";
import type { Settings } from "../settings.ts";
import type { ImagePin } from "./model.ts";

export function imageNameOf(
  app: string,
  { image, stage, digest }: Pick<Deployment, "image" | "stage" | "digest">,
  settings: Pick<Settings, "registry" | "stage">,
): string {
  if (digest) return digest;
  const template = image ?? "{registry}/{name}:{stage}";
  if (template.includes("{registry}") && !settings.registry) {
    throw new ImageError(
      `This node has no registry to find ${app} in. Set APPSERVER_DOCKER_REGISTRY_URL for its agent, or give the manifest an image with its host.`,
    );
  }
  const values: Record<string, string | undefined> = {
    registry: settings.registry,
    name: app,
    stage: stage ?? settings.stage,
  };
  const name = template.replace(/\{(registry|name|stage)\}/g, (_, key: string) => values[key] ?? "");
  const reference = parseReference(name);
  return stage && reference && !template.includes("{stage}") ? `${reference.repository}:${stage}` : name;
}

// A pulled image cannot be labelled. So the agent marks each that it brought with a tag of its own, which begins
// with a hash of the name that it was pulled by.
const markRepository = (nodeId: string) => `veranda.invalid/${nodeId}`;
const nameHash = (name: string) => hash("sha256", name.replace(/^docker\.io\/(library\/)?|:latest$/g, "")).slice(0, 12);

/** @param claim Is given the image before it is marked, so that pruning never finds it marked and unwanted. */
export async function pullApp(term: DockerTerm, app: string, deployment: Deployment, claim: (image: ImagePin) => void) {
  const name = imageNameOf(app, deployment, term.settings);
  const { id, digest, isNew } = await obtainImage(term, name, { refresh: true });
  claim({ id, digest });
  if (isNew) await term.docker.tagImage(id, markRepository(term.nodeId), `${nameHash(name)}-${id.slice(-12)}`);
}

/** The names to remove for an image to go, its marks last, or none if somebody else has named it too. */
export function removableNames({ RepoTags, RepoDigests }: Image, nodeId: string): string[] {
  const prefix = `${markRepository(nodeId)}:`;
  const marks = (RepoTags ?? []).filter((tag) => tag.startsWith(prefix));
  const tags = (RepoTags ?? []).filter((tag) => !marks.includes(tag));
  const isOwn = tags.every((tag) => marks.some((mark) => mark.startsWith(prefix + nameHash(tag))));
  return isOwn && marks.length > 0 ? [...tags, ...(RepoDigests ?? []), ...marks] : [];
}

/** Removes the images that the agent pulled for apps, but for those in use and those whose id or digest is wanted. */
export async function pruneImages({ docker, nodeId }: DockerTerm, wanted: () => string[]): Promise<void> {
  const sum = (name: string) => name.slice(name.lastIndexOf(":"));
  const isWanted = ({ Id, RepoDigests }: Image) => {
    const sums = new Set(wanted().map(sum));
    return [Id, ...(RepoDigests ?? [])].some((name) => sums.has(sum(name)));
  };
  for (const listed of await docker.listImages(markRepository(nodeId))) {
    // A filtered list shows only the names that matched.
    const image = await docker.inspectImage(listed.Id);
    if (!image || isWanted(image)) continue;
    const names = removableNames(image, nodeId);
    if (names.length === 0 || (await docker.list({})).some(({ ImageID }) => ImageID === image.Id)) continue;
    if (isWanted(image)) continue;
    for (const name of names) await docker.removeImage(name).catch(unless(409));
    log("info", "Pruned an image", { image: names[0] });
  }
}
