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
export type AssetConfig = Pick<Asset, "name" | "signature"> & Partial<Pick<Asset, "mimeType" | "sha256">> & {
    contents: string | Uint8Array;
};
export declare function toAsset({ name, mimeType, signature, ...given }: AssetConfig): Asset;
