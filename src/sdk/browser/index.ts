export type {
  Session,
  SettingValues,
  ShellApp,
  ShellMountOptions,
  Theme,
  WorkspaceRole,
} from "../../contracts/app-ui.ts";
export { createModuleFederationApp } from "./federation.ts";
export { createOwnAppSDKFetch, createSDKFetch, type Fetch } from "./fetch.ts";
export { type BrowserSDK, getSDK, type SDKOptions } from "./sdk.ts";
