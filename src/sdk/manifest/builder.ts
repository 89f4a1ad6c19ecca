import { type AppManifest, readAppManifest } from "../../contracts/app-manifest.ts";
import type { Asset, AssetConfig } from "../assets/asset.ts";
import { toAsset } from "../assets/asset.ts";
import type { RouteHandler, SettingValues } from "../context.ts";
import type { Pem } from "../credentials.ts";
import { packageIn } from "../environment.ts";
import { VerandaError } from "../errors.ts";
import { manifestProblems, refuseManifest } from "./problems.ts";
import type { SettingConfig } from "./settings.ts";
import { ApiBuilder, UiBuilder } from "./surfaces.ts";

/** What `onCreate` returns. */
export interface Manifest {
  /** What the platform is told, with its defaults filled in. */
  readonly definition: AppManifest;
  readonly assets: readonly Asset[];
  /** @internal In the order of the routes. */
  readonly handlers: readonly (RouteHandler | undefined)[];
  /** @internal A function, so that printing a manifest shows no key. */
  keyPair(): { certificate?: Pem; privateKey?: Pem };
}

export interface Resources {
  memoryMb?: number;
  cpus?: number;
  cpuShares?: number;
  pids?: number;
}

/** What an app may ask an admin for. */
export type PermissionRequest =
  `${"trigger" | "listen"} hook:${string}` | `${"request" | "handle"} activity:${string}` | `call route:${string}`;

export class ManifestBuilder<Settings extends object = SettingValues> {
  readonly #draft: Record<string, unknown> = {};
  readonly #lists: Record<string, object[]> = {};
  readonly #keyPair: ReturnType<Manifest["keyPair"]> = {};
  readonly #assets: Asset[] = [];
  #api: ApiBuilder<Settings> | undefined;
  #ui: UiBuilder | undefined;

  /** By default APP_NAME, or else the name in package.json. */
  name(name: string): this {
    return this.#with({ name });
  }

  /** By default the one in package.json. */
  version(version: string): this {
    return this.#with({ version });
  }

  /** By default the one in package.json. */
  description(description: string): this {
    return this.#with({ description });
  }

  /** By default CERT_PATH, or else config/cert.pem. */
  certificate(certificate: Pem): this {
    this.#keyPair.certificate = certificate;
    return this;
  }

  /** By default KEY_PATH, or else config/key.pem. It signs, and is never sent. */
  privateKey(privateKey: Pem): this {
    this.#keyPair.privateKey = privateKey;
    return this;
  }

  /** The container's image, unless `--image` names one. */
  image(image: string): this {
    return this.#with({ image });
  }

  /** 3000 by default. */
  port(port: number): this {
    return this.#with({ port });
  }

  /** `/health` by default. The SDK answers it. */
  healthPath(healthPath: string): this {
    return this.#with({ healthPath });
  }

  resources(resources: Resources): this {
    return this.#with({ resources });
  }

  volume(name: string, path: string): this {
    return this.#adding("volumes", { name, path });
  }

  /** An app that is installed, and runs, before this one. */
  dependency(name: string, config: { version?: string; optional?: boolean } = {}): this {
    return this.#adding("dependencies", { ...config, name });
  }

  setting(config: SettingConfig<keyof Settings & string>): this {
    return this.#adding("settings", config);
  }

  /** @param reason Shown to the admin who is to grant it. */
  requiredPermission(permission: PermissionRequest, reason?: string): this {
    const [relation, ...object] = permission.trim().split(/\s+/);
    return this.#adding("permissions", { relation, object: object.join(" "), description: reason });
  }

  api(describe: (api: ApiBuilder<Settings>) => unknown): this {
    this.#api ??= new ApiBuilder();
    describe(this.#api);
    return this;
  }

  ui(describe: (ui: UiBuilder) => unknown = () => {}): this {
    this.#ui ??= new UiBuilder();
    describe(this.#ui);
    return this;
  }

  asset(asset: AssetConfig): this {
    return this.assets([asset]);
  }

  assets(assets: readonly AssetConfig[]): this {
    this.#assets.push(...assets.map(toAsset));
    return this;
  }

  /** Throws a `VerandaError` with the code INVALID_MANIFEST, which names every field at fault. */
  build(): Manifest {
    const { name, version = "0.0.0", description } = packageIn(".");
    const defaults = { name: process.env.APP_NAME || name, version, description };
    const draft = { ...defaults, ...this.#draft, ...this.#lists, api: this.#api?.draft, ui: this.#ui?.draft };
    const definition = readAppManifest(draft);
    if (Array.isArray(definition)) throw refuseManifest(definition, draft);
    const assets = [...this.#assets];
    const problems = manifestProblems(definition, assets);
    if (problems.length > 0) throw refuseManifest(problems, draft);
    const handlers = [...(this.#api?.handlers ?? [])] as Manifest["handlers"];
    const keyPair = { ...this.#keyPair };
    return { definition, assets, handlers, keyPair: () => keyPair };
  }

  #with(part: Record<string, unknown>): this {
    Object.assign(this.#draft, part);
    return this;
  }

  #adding(list: string, item: object): this {
    this.#lists[list] = [...(this.#lists[list] ?? []), item];
    return this;
  }
}

export function defineManifest<Settings extends object = SettingValues>(): ManifestBuilder<Settings> {
  return new ManifestBuilder();
}

export function requireManifest(given: Manifest): Manifest {
  if (typeof given?.keyPair === "function") return given;
  throw new VerandaError("INVALID_MANIFEST", "onCreate must return defineManifest()….build().");
}
