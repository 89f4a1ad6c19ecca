import { baseName } from "../../contracts/paths.ts";
import type { Config } from "../../core/config.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { SignedToken } from "../../core/tokens.ts";

/** The storage host again, on the API's own. A run may not be able to resolve any other host. */
export const RUN_STORAGE_PATH = "/api/storage";

/** One kind of URL on the storage host: `/<kind>/<token>/<file name>`. */
export class SignedUrl<Claims extends object> {
  readonly route: `/${string}/:token/:name`;
  readonly #kind: string;
  readonly #seconds: number;
  readonly #token: SignedToken<Claims>;

  constructor(kind: string, seconds: number) {
    this.route = `/${kind}/:token/:name`;
    this.#kind = kind;
    this.#seconds = seconds;
    this.#token = new SignedToken(`storage:${kind}`, seconds);
  }

  /** The name is never read back. It is for tools that take a file's name or format from its URL. */
  async sign({ config, caller }: Context, claims: Claims, path: string): Promise<string> {
    const token = await this.#token.sign(config, claims);
    const base = caller.kind === "run" ? caller.origin + RUN_STORAGE_PATH : config.hosts.storageOrigin;
    return `${base}/${this.#kind}/${token}/${encodeURIComponent(baseName(path))}`;
  }

  async verify(config: Config, token: string): Promise<Claims> {
    const claims = await this.#token.verify(config, token);
    if (claims) return claims;
    const message = `This URL is damaged, or older than its ${this.#seconds / 60} minutes. Ask for a new one.`;
    throw new Refusal("PERMISSION_DENIED", message);
  }
}
