import { type AppManifest } from "../../contracts/app-manifest.js";
import type { Asset, AssetConfig } from "../assets/asset.js";
import type { SettingValues } from "../context.js";
import type { Pem } from "../credentials.js";
import type { SettingConfig } from "./settings.js";
import { ApiBuilder, UiBuilder } from "./surfaces.js";
/** What `onCreate` returns. */
export interface Manifest {
    /** What the platform is told, with its defaults filled in. */
    readonly definition: AppManifest;
    readonly assets: readonly Asset[];
}
export interface Resources {
    memoryMb?: number;
    cpus?: number;
    cpuShares?: number;
    pids?: number;
}
/** What an app may ask an admin for. */
export type PermissionRequest = `${"trigger" | "listen"} hook:${string}` | `${"request" | "handle"} activity:${string}` | `call route:${string}`;
export declare class ManifestBuilder<Settings extends object = SettingValues> {
    #private;
    /** By default APP_NAME, or else the name in package.json. */
    name(name: string): this;
    /** By default the one in package.json. */
    version(version: string): this;
    /** By default the one in package.json. */
    description(description: string): this;
    /** By default CERT_PATH, or else config/cert.pem. */
    certificate(certificate: Pem): this;
    /** By default KEY_PATH, or else config/key.pem. It signs, and is never sent. */
    privateKey(privateKey: Pem): this;
    /** The container's image, unless `--image` names one. */
    image(image: string): this;
    /** 3000 by default. */
    port(port: number): this;
    /** `/health` by default. The SDK answers it. */
    healthPath(healthPath: string): this;
    resources(resources: Resources): this;
    volume(name: string, path: string): this;
    /** An app that is installed, and runs, before this one. */
    dependency(name: string, config?: {
        version?: string;
        optional?: boolean;
    }): this;
    setting(config: SettingConfig<keyof Settings & string>): this;
    /** @param reason Shown to the admin who is to grant it. */
    requiredPermission(permission: PermissionRequest, reason?: string): this;
    api(describe: (api: ApiBuilder<Settings>) => unknown): this;
    ui(describe?: (ui: UiBuilder) => unknown): this;
    asset(asset: AssetConfig): this;
    assets(assets: readonly AssetConfig[]): this;
    /** Throws a `VerandaError` with the code INVALID_MANIFEST, which names every field at fault. */
    build(): Manifest;
}
export declare function defineManifest<Settings extends object = SettingValues>(): ManifestBuilder<Settings>;
export declare function requireManifest(given: Manifest): Manifest;
