export type { Session, SettingValues, ShellApp, ShellMountOptions, Theme, WorkspaceRole, } from "../../contracts/app-ui.js";
export { createModuleFederationApp } from "./federation.js";
export { createOwnAppSDKFetch, createSDKFetch, type Fetch } from "./fetch.js";
export { type BrowserSDK, getSDK, type SDKOptions } from "./sdk.js";
