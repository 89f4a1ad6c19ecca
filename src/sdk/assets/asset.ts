import { createHash } from "node:crypto";
import { mediaType } from "../../contracts/routing/media-types.ts";
import { VerandaError } from "../errors.ts";

export interface Asset {
  /** A relative path, such as `assets/index.css`. */
  name: string;
  mimeType: string;
  contents: Uint8Array;
  /** In hex. */
  sha256: string;
  /** RSA-SHA256 of the contents. Without one, the app's key signs them as they are published. */
  signature?: Uint8Array | undefined;
}

export type AssetConfig = Pick<Asset, "name" | "signature"> &
  Partial<Pick<Asset, "mimeType" | "sha256">> & { contents: string | Uint8Array };

export function toAsset({ name, mimeType = mediaType(name), signature, ...given }: AssetConfig): Asset {
  const contents = typeof given.contents === "string" ? Buffer.from(given.contents) : given.contents;
  const sha256 = createHash("sha256").update(contents).digest("hex");
  if (given.sha256 && given.sha256.toLowerCase() !== sha256) {
    throw new VerandaError("INVALID_ASSET", `The sha256 of "${name}" is not that of its contents, in hex.`);
  }
  return { name, mimeType, contents, sha256, signature };
}
