import { metrics } from "../metrics.ts";
import { DockerError, type Engine, type EngineRequest } from "./engine.ts";
import { demultiplex, jsonLines } from "./streams.ts";
import type {
  Container,
  ContainerSpec,
  ContainerSummary,
  DockerEvent,
  Image,
  Labels,
  Network,
  NetworkSpec,
  Volume,
} from "./types.ts";

const filters = (labels: Labels, more: object = {}) =>
  JSON.stringify({ label: Object.entries(labels).map(([name, value]) => `${name}=${value}`), ...more });

/** An image's name keeps its slashes in a path. */
const imagePath = (name: string) => `/images/${name.split("/").map(encodeURIComponent).join("/")}`;

/** For `catch`: turns the refusals with these statuses into undefined. */
export const unless =
  (...statuses: number[]) =>
  (error: unknown): undefined => {
    if (!(error instanceof DockerError && statuses.includes(error.status))) throw error;
  };

/** Docker's operations. Each throws a `DockerError` or `EngineDown`, and none is sent once `signal` has aborted. */
export class Docker {
  readonly #engine: Engine;
  readonly #signal: AbortSignal | undefined;

  constructor(engine: Engine, signal?: AbortSignal) {
    this.#engine = engine;
    this.#signal = signal;
  }

  /** The same engine, for work that `signal` ends too. */
  until(signal: AbortSignal): Docker {
    return new Docker(this.#engine, this.#signal ? AbortSignal.any([this.#signal, signal]) : signal);
  }

  info() {
    return this.#json<{ MemTotal: number; NCPU: number }>("GET", "/info");
  }

  /** Stopped ones too. */
  list(labels: Labels) {
    return this.#json<ContainerSummary[]>("GET", "/containers/json", {
      query: { all: true, filters: filters(labels) },
    });
  }

  inspect(idOrName: string) {
    return this.#json<Container>("GET", `/containers/${idOrName}/json`).catch(unless(404));
  }

  /** Gives the id. Refused with 404 if the image is missing, and with 409 if the name is taken. */
  async create(name: string, spec: ContainerSpec): Promise<string> {
    return (await this.#json<{ Id: string }>("POST", "/containers/create", { query: { name }, json: spec })).Id;
  }

  /** Unpacks a tar archive into a folder that the container already has. */
  async upload(id: string, path: string, tar: Uint8Array): Promise<void> {
    const headers = { "content-type": "application/x-tar" };
    await this.#json("PUT", `/containers/${id}/archive`, { query: { path }, headers, body: tar });
  }

  async start(id: string): Promise<void> {
    await this.#json("POST", `/containers/${id}/start`);
    metrics.starts.inc();
  }

  /** SIGTERM, then SIGKILL after `graceMs`. One that is stopped or gone already is no error. */
  async stop(id: string, graceMs: number): Promise<void> {
    const request = { query: { t: Math.ceil(graceMs / 1000) }, timeout: graceMs + 60_000 };
    await this.#json("POST", `/containers/${id}/stop`, request).catch(unless(404));
    metrics.stops.inc();
  }

  /** Gives the exit code, once it is not running. */
  async wait(id: string): Promise<number> {
    return (await this.#json<{ StatusCode: number }>("POST", `/containers/${id}/wait`, { timeout: 0 })).StatusCode;
  }

  async rename(id: string, name: string): Promise<void> {
    await this.#json("POST", `/containers/${id}/rename`, { query: { name } });
  }

  /** Kills it if it runs. Its unnamed volumes go with it. One that is gone or going already is no error. */
  async remove(id: string): Promise<void> {
    await this.#json("DELETE", `/containers/${id}`, { query: { force: true, v: true } }).catch(unless(404, 409));
  }

  /** Both output streams, in order. `tail` counts lines. */
  async *logs(id: string, { tail, follow }: { tail?: number; follow?: boolean } = {}): AsyncIterable<Buffer> {
    const request = { query: { stdout: true, stderr: true, tail, follow }, timeout: follow ? 0 : undefined };
    yield* demultiplex(await this.#stream("GET", `/containers/${id}/logs`, request));
  }

  inspectImage(name: string) {
    return this.#json<Image>("GET", `${imagePath(name)}/json`).catch(unless(404));
  }

  /** @param version A tag or a digest. Without one, Docker would pull every tag. */
  async pull(repository: string, version: string, credentials?: object): Promise<void> {
    // Docker wants the URL-safe alphabet with padding, and pulls anonymously if it cannot decode the header.
    const auth = Buffer.from(JSON.stringify(credentials ?? {})).toString("base64");
    const headers = { "x-registry-auth": auth.replaceAll("+", "-").replaceAll("/", "_") };
    const request = { query: { fromImage: repository, tag: version }, headers, timeout: 0 };
    type Progress = { error?: string; errorDetail?: { message?: string } };
    for await (const line of jsonLines<Progress>(await this.#stream("POST", "/images/create", request))) {
      const message = line.errorDetail?.message ?? line.error;
      if (message) throw new DockerError(message, 200);
    }
  }

  listImages(reference: string) {
    return this.#json<Image[]>("GET", "/images/json", {
      query: { filters: JSON.stringify({ reference: [reference] }) },
    });
  }

  async tagImage(image: string, repo: string, tag: string): Promise<void> {
    await this.#json("POST", `${imagePath(image)}/tag`, { query: { repo, tag } });
  }

  /** Removes this name, and the image with its last name. Refused with 409 while a container needs it. */
  async removeImage(name: string): Promise<void> {
    await this.#json("DELETE", imagePath(name)).catch(unless(404));
  }

  inspectNetwork(name: string) {
    return this.#json<Network>("GET", `/networks/${name}`).catch(unless(404));
  }

  /** Creates a bridge network, unless there is one of that name. */
  ensureNetwork(spec: NetworkSpec): Promise<Network> {
    return this.#engine.inTurn(async () => {
      const existing = await this.inspectNetwork(spec.Name);
      if (existing?.Name === spec.Name) return existing;
      await this.#json("POST", "/networks/create", { json: { Driver: "bridge", ...spec } }).catch(unless(409));
      return this.#json<Network>("GET", `/networks/${spec.Name}`);
    });
  }

  /** Gives the existing volume, with the labels that it has, if the name is taken. */
  createVolume(Name: string, Labels: Labels) {
    return this.#json<Volume>("POST", "/volumes/create", { json: { Name, Labels } });
  }

  async listVolumes(labels: Labels): Promise<Volume[]> {
    const query = { filters: filters(labels) };
    return (await this.#json<{ Volumes: Volume[] | null }>("GET", "/volumes", { query })).Volumes ?? [];
  }

  async removeVolume(name: string): Promise<void> {
    await this.#json("DELETE", `/volumes/${name}`).catch(unless(404));
  }

  /** Resolves once it is listening. */
  async events(labels: Labels, actions: string[]): Promise<AsyncIterable<DockerEvent>> {
    const query = { filters: filters(labels, { type: ["container"], event: actions }) };
    return jsonLines(await this.#stream("GET", "/events", { query, timeout: 0 }));
  }

  #json<T>(method: string, path: string, request?: EngineRequest) {
    return this.#engine.json<T>(method, path, { ...request, signal: this.#signal });
  }

  #stream(method: string, path: string, request?: EngineRequest) {
    return this.#engine.stream(method, path, { ...request, signal: this.#signal });
  }
}
