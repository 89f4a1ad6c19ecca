export type { Asset, AssetConfig } from "./assets/asset.ts";
export { collectViteAssets, type ViteAssetOptions } from "./assets/collect.ts";
export { serveViteEntry } from "./assets/dev-server.ts";
export type * from "./context.ts";
export { loadCertificate, loadPrivateKey, type Pem } from "./credentials.ts";
export { type FieldProblem, HttpError, VerandaError } from "./errors.ts";
export { createApp } from "./lifecycle/create-app.ts";
export type { AppOptions, RunningApp } from "./lifecycle/options.ts";
export { startApp } from "./lifecycle/start.ts";
export type { LogFields, Logger } from "./logger.ts";
export {
  defineManifest,
  type Manifest,
  type ManifestBuilder,
  type PermissionRequest,
  type Resources,
} from "./manifest/builder.ts";
export type { SettingConfig, SettingRules, SettingType } from "./manifest/settings.ts";
export type { ApiBuilder, Method, PermissionConfig, RouteConfig, UiBuilder } from "./manifest/surfaces.ts";
export { MigrationError, migrate, migrateDown } from "./migrations/index.ts";
export { readJson } from "./server/read-json.ts";
