const HUB = "docker.io";
const HUB_NAMES = /^(index\.docker\.io|registry-1\.docker\.io)$/;
const REFERENCE =
  /^(?<repository>[\w[][\w.:/[\]-]*?)(?::(?<tag>\w[\w.-]{0,127}))?(?:@(?<digest>sha\d+:[0-9a-f]{32,}))?$/;

export interface Reference {
  repository: string;
  tag: string | undefined;
  digest: string | undefined;
}

export const isImageId = (name: string): boolean => /^sha256:[0-9a-f]{64}$/.test(name);

/** Splits `host:5000/team/app:tag@sha256:…`. Docker judges the finer points. */
export function parseReference(name: string): Reference | undefined {
  const { repository, tag, digest } = REFERENCE.exec(name)?.groups ?? {};
  return repository && !/\.\.|\/\.?(\/|$)/.test(repository) ? { repository, tag, digest } : undefined;
}

/** By Docker's rule, the first part is a host only if it looks like one. */
export function namedHost(repository: string): string | undefined {
  const [first = "", ...rest] = repository.split("/");
  return rest.length > 0 && /[.:A-Z]|^localhost$/.test(first) ? first : undefined;
}

export const registryOf = (repository: string): string =>
  (namedHost(repository) ?? HUB).toLowerCase().replace(HUB_NAMES, HUB);

/** The same text for every spelling of one repository, such as `node` and `docker.io/library/node`. */
export function fullName(repository: string): string {
  const host = namedHost(repository);
  const path = host ? repository.slice(host.length + 1) : repository;
  const registry = registryOf(repository);
  return `${registry}/${registry === HUB && !path.includes("/") ? "library/" : ""}${path}`;
}
