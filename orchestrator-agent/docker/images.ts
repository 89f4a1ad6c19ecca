import { log } from "../log.ts";
import { metrics } from "../metrics.ts";
import type { Settings } from "../settings.ts";
import type { Docker } from "./client.ts";
import { DockerError } from "./engine.ts";
import { fullName, isImageId, namedHost, parseReference, type Reference, registryOf } from "./references.ts";
import type { Image } from "./types.ts";

/** The image cannot be had. The message is for the person who named it. */
export class ImageError extends Error {}

export interface PinnedImage {
  id: string;
  /** `repository@sha256:…`, or the id of an image that came from no registry. */
  digest: string;
  /** It was not on the machine under this name before. */
  isNew: boolean;
}

/** The registry's password goes to that registry alone, whichever image a manifest or a workspace names. */
export function credentialsFor(repository: string, { registry, registryUsername, registryPassword }: Settings) {
  if (!registryUsername || registryOf(`${registry}/image`) !== registryOf(repository)) return undefined;
  return { username: registryUsername, password: registryPassword, serveraddress: registryOf(repository) };
}

function digestIn(image: Image, { repository, digest }: Reference): string | undefined {
  if (digest) return `${repository}@${digest}`;
  return image.RepoDigests?.find((name) => fullName(name.split("@")[0] ?? "") === fullName(repository));
}

async function pull(docker: Docker, settings: Settings, name: string, { repository, tag, digest }: Reference) {
  const timeout = AbortSignal.timeout(settings.pullTimeoutMs);
  const credentials = credentialsFor(repository, settings);
  const finish = metrics.pulls.startTimer();
  try {
    await docker.until(timeout).pull(repository, digest ?? tag ?? "latest", credentials);
    log("info", "Pulled an image", { image: name, seconds: finish({ result: "ok" }) });
  } catch (error) {
    finish({ result: "error" });
    if (timeout.aborted) {
      const limit = `${settings.pullTimeoutMs / 1000} s (APPSERVER_DOCKER_PULL_TIMEOUT)`;
      throw new ImageError(`Pulling ${name} took longer than ${limit}.`);
    }
    if (!(error instanceof DockerError)) throw error;
    // An engine that is shutting down cancels its pulls, and that is no fault of the image.
    await docker.info();
    const isDenied = /unauthorized|denied|authentication|credentials/i.test(error.message);
    const fix = isDenied
      ? " Check the name, and the node's APPSERVER_DOCKER_REGISTRY_URL, _USERNAME and _PASSWORD."
      : "";
    throw new ImageError(`Cannot pull ${name}: ${error.message.replace(/\.?$/, ".")}${fix}`);
  }
}

/**
 * Makes sure that an image is on the machine, or throws an `ImageError`. With `refresh`, a tag that is there
 * already is looked up in its registry again. An image that was built on the machine is used as it is.
 */
export async function obtainImage(
  { docker, settings }: { docker: Docker; settings: Settings },
  name: string,
  { refresh = false } = {},
): Promise<PinnedImage> {
  const reference = parseReference(name);
  const invalid = (reason: string) => new ImageError(`"${name}" is not an image's name: ${reason}.`);
  if (!reference) throw invalid("write it as host/repository:tag");
  const before = await docker.inspectImage(name).catch((error) => {
    throw error instanceof DockerError ? invalid(error.message) : error;
  });
  const pin = (image: Image) => ({
    id: image.Id,
    digest: digestIn(image, reference) ?? image.Id,
    isNew: image.Id !== before?.Id,
  });

  if (isImageId(name) && !before)
    throw new ImageError(`The image ${name} came from no registry, and this node lacks it.`);
  const isBuiltHere = before && !digestIn(before, reference);
  if (before && (!refresh || reference.digest || (isBuiltHere && !namedHost(reference.repository)))) return pin(before);
  try {
    await pull(docker, settings, name, reference);
  } catch (error) {
    if (isBuiltHere && error instanceof ImageError) return pin(before);
    throw error;
  }
  const image = await docker.inspectImage(name);
  if (!image) throw new ImageError(`${name} was removed from the node while it was being pulled.`);
  return pin(image);
}
