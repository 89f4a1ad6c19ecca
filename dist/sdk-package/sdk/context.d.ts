import type { Pool } from "pg";
import type { IdentityClaims } from "../contracts/app-proxy.js";
import type { Logger } from "./logger.js";
import type { Manifest } from "./manifest/builder.js";
export type SettingValues = Record<string, unknown>;
/** Who triggered a hook or requested an activity: an app, or a person, who may have come through a webapp. */
export interface Origin {
    appName?: string;
    userId?: string;
    workspaceSlug?: string;
    /** In that workspace. */
    role?: string;
    webappId?: string;
}
export interface Call {
    name: string;
    correlationId: string;
    origin: Origin;
    /** Fires once the caller no longer waits for the answer. */
    signal: AbortSignal;
}
/** What it returns is the reply. If it throws, the caller is given the error's message. */
export type Listener<Payload = unknown> = (payload: Payload, call: Call) => unknown;
export type Reply<Result = unknown> = {
    appName: string;
    durationMs: number;
} & ({
    outcome: "OK";
    result: Result;
} | {
    outcome: "FAILED" | "TIMED_OUT" | "DISCONNECTED";
    error: {
        code: string;
        message: string;
    };
});
export interface CallOptions {
    /** 5 seconds by default. */
    timeoutMs?: number;
}
export interface HooksClient {
    /** Listens while the app is installed, in place of an earlier listener of that name. Returns what ends it. */
    on<Payload = unknown>(name: string, listener: Listener<Payload>): () => void;
    /** Tells every listener, and gives each one's reply or timeout. */
    trigger<Result = unknown>(name: string, payload?: unknown, options?: CallOptions): Promise<Reply<Result>[]>;
}
export interface ActivitiesClient {
    /** Takes requests while the app is installed, in place of an earlier handler of that name. Returns what ends it. */
    handle<Payload = unknown>(name: string, handler: Listener<Payload>): () => void;
    /** The result of one handler. It throws if that fails, or there is none. */
    request<Result = unknown>(name: string, payload?: unknown, options?: CallOptions): Promise<Result>;
    /** The reply of every handler. */
    broadcast<Result = unknown>(name: string, payload?: unknown, options?: CallOptions): Promise<Reply<Result>[]>;
}
/** The values as they are now, with defaults filled in and sensitive ones readable. They are known from `onRegister` on. */
export interface SettingsClient<Settings extends object = SettingValues> {
    get<Key extends keyof Settings>(key: Key): Settings[Key];
    all(): Readonly<Settings>;
    /** Returns what ends it. */
    onChange(listener: (values: Readonly<Settings>, changed: (keyof Settings)[]) => unknown): () => void;
    /** Changes these values, all or none. Null clears one. */
    update(values: {
        [Key in keyof Settings]?: Settings[Key] | null;
    }): Promise<void>;
}
export interface AppsClient {
    /** A signed request to another app's route, through the proxy. It follows no redirect. */
    fetch(appName: string, path: string, init?: RequestInit): Promise<Response>;
}
export interface AppContext<Settings extends object = SettingValues> {
    readonly logger: Logger;
    /** A pool on the app's own schema. */
    readonly db: Pool;
    readonly settings: SettingsClient<Settings>;
    readonly hooks: HooksClient;
    readonly activities: ActivitiesClient;
    readonly apps: AppsClient;
    /** Fires when the app begins to stop. */
    readonly signal: AbortSignal;
}
/** Who is calling a route, as the platform signed it. */
export type Identity = IdentityClaims;
export interface RouteContext<Settings extends object = SettingValues> extends AppContext<Settings> {
    readonly identity: Identity;
    /** The route's `:names`, decoded, and `*` for the rest of the path. */
    readonly params: Record<string, string>;
}
/** A `Response` is sent as it is, `undefined` as 204, and any other value as JSON. */
export type RouteHandler<Settings extends object = SettingValues> = (request: Request, ctx: RouteContext<Settings>) => unknown;
export interface App<Settings extends object = SettingValues> {
    /** After the migrations, and before the app registers or serves. */
    onStartUp?(ctx: AppContext<Settings>): unknown;
    onCreate(ctx: AppContext<Settings>): Manifest | Promise<Manifest>;
    /** Once, however often the connection is made again. */
    onRegister?(ctx: AppContext<Settings>): unknown;
    /** When an admin installs the app, and at each start of an installed one. */
    onInstall?(ctx: AppContext<Settings>): unknown;
    onUninstall?(ctx: AppContext<Settings>): unknown;
    /** After the last request and call have been answered, and before `ctx.db` closes. */
    onDestroy?(ctx: AppContext<Settings>, reason: string): unknown;
    /** Answers the declared routes that have no handler, for instance with a framework's own `fetch`. */
    fetch?: RouteHandler<Settings>;
}
