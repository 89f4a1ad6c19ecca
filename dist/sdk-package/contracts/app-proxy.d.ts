export declare const PROXY_PREFIX = "/api/apps/";
/** Where an app's own `path`, which starts with "/", is reached: on the console's host, or on an app's UI host. */
export declare const proxyPath: (appName: string, path?: string) => string;
/** On the console's host, and open to all. */
export declare const JWKS_PATH = "/.well-known/jwks.json";
/** On every request that reaches an app: a JWT of `IdentityClaims`. */
export declare const IDENTITY_HEADER = "x-veranda-identity";
export declare const IDENTITY_ALGORITHM = "EdDSA";
export declare const IDENTITY_TYPE = "veranda-identity+jwt";
/** Holds the code of a refusal that is the platform's own. An app's response never has it. */
export declare const PROXY_ERROR_HEADER = "x-veranda-error";
export interface IdentityWorkspace {
    id: string;
    slug: string;
    role: "VIEWER" | "EDITOR" | "ADMIN";
}
export interface IdentityClaims {
    /** The console's origin. A container may know the platform by another address. */
    iss: string;
    /** The name of the app that is called. An app must check it. */
    aud: string;
    /** A user's id, or `app:NAME`. */
    sub: string;
    iat: number;
    exp: number;
    /** A person on an app's page, the holder of a bearer token, or an app that signed the request. */
    kind: "person" | "token" | "app";
    /** These two are absent for an app. */
    email?: string;
    name?: string;
    /** The user's workspaces that the app is open to, highest role first. */
    workspaces: IdentityWorkspace[];
    /** There are more of them than a header can list. */
    hasMoreWorkspaces?: true;
    /** Every name of the manifest's `api.permissions` that the caller holds. */
    permissions: string[];
    /** The app that signed the request, or whose page made it. */
    callingApp?: string;
}
/** The body of a refusal. */
export interface ProxyRefusal {
    errors: [{
        message: string;
        extensions: {
            code: string;
            requestId: string;
        };
    }];
}
