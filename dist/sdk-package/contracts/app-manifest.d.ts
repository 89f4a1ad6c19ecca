import * as v from "valibot";
import { type FieldProblem } from "./forgiving.js";
/** `app-<name>` must do as a container's name and a host name, and the name as an image's repository. */
export declare const AppName: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
/** What an app says of itself. Unknown properties are dropped, so a manifest for a later release still registers. */
export declare const AppManifest: v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
    readonly name: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
    readonly version: v.SchemaWithPipe<readonly [v.StringSchema<"must be text in quotes, such as \"1.0.0\"">, v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>]>;
    readonly description: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
    readonly image: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.CheckAction<string, "must look like registry.example.org/team/notes:1.0, and may hold {registry}, {name} and {stage}">]>, undefined>;
    readonly port: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, 3000>;
    readonly healthPath: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>, v.TransformAction<string, string>]>, "/health">;
    readonly dependencies: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.ArraySchema<v.UnknownSchema, "must be a list">, v.MaxLengthAction<unknown[], number, `holds at most ${number} items`>, v.ArraySchema<v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
        readonly name: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
        readonly version: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
        readonly optional: v.OptionalSchema<v.BooleanSchema<"must be true or false">, false>;
    }, "is required">]>]>, undefined>]>, v.CheckItemsAction<{
        name: string;
        version?: string | undefined;
        optional: boolean;
    }[], string>]>, readonly []>;
    readonly settings: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.ArraySchema<v.UnknownSchema, "must be a list">, v.MaxLengthAction<unknown[], number, `holds at most ${number} items`>, v.ArraySchema<v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
        readonly key: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
        readonly type: v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.TransformAction<string, string>, v.PicklistSchema<string[], `must be one of ${string}`>]>;
        readonly label: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
        readonly description: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
        readonly default: v.OptionalSchema<v.UnknownSchema, undefined>;
        readonly required: v.OptionalSchema<v.BooleanSchema<"must be true or false">, false>;
        readonly sensitive: v.OptionalSchema<v.BooleanSchema<"must be true or false">, false>;
        readonly validation: v.OptionalSchema<v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
            readonly min: v.OptionalSchema<v.NumberSchema<"must be a number">, undefined>;
            readonly max: v.OptionalSchema<v.NumberSchema<"must be a number">, undefined>;
            readonly minLength: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, undefined>;
            readonly maxLength: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, undefined>;
            readonly minItems: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, undefined>;
            readonly maxItems: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, undefined>;
            readonly pattern: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
            readonly enum: v.OptionalSchema<v.SchemaWithPipe<readonly [v.ArraySchema<v.UnknownSchema, "must be a list">, v.NonEmptyAction<unknown[], "must not be empty">]>, undefined>;
            readonly required: v.OptionalSchema<v.BooleanSchema<"must be true or false">, undefined>;
        }, "is required">]>, {}>;
        readonly uiHints: v.OptionalSchema<v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, {}>;
    }, "is required">]>, v.RawTransformAction<{
        key: string;
        type: string;
        label?: string | undefined;
        description?: string | undefined;
        default?: unknown;
        required: boolean;
        sensitive: boolean;
        validation: {
            min?: number | undefined;
            max?: number | undefined;
            minLength?: number | undefined;
            maxLength?: number | undefined;
            minItems?: number | undefined;
            maxItems?: number | undefined;
            pattern?: string | undefined;
            enum?: unknown[] | undefined;
            required?: boolean | undefined;
        };
        uiHints: Record<string, unknown>;
    }, {
        key: string;
        type: string;
        label?: string | undefined;
        description?: string | undefined;
        default?: unknown;
        required: boolean;
        sensitive: boolean;
        validation: {
            min?: number | undefined;
            max?: number | undefined;
            minLength?: number | undefined;
            maxLength?: number | undefined;
            minItems?: number | undefined;
            maxItems?: number | undefined;
            pattern?: string | undefined;
            enum?: unknown[] | undefined;
            required?: boolean | undefined;
        };
        uiHints: Record<string, unknown>;
    }>]>, undefined>]>, v.CheckItemsAction<{
        key: string;
        type: string;
        label?: string | undefined;
        description?: string | undefined;
        default?: unknown;
        required: boolean;
        sensitive: boolean;
        validation: {
            min?: number | undefined;
            max?: number | undefined;
            minLength?: number | undefined;
            maxLength?: number | undefined;
            minItems?: number | undefined;
            maxItems?: number | undefined;
            pattern?: string | undefined;
            enum?: unknown[] | undefined;
            required?: boolean | undefined;
        };
        uiHints: Record<string, unknown>;
    }[], string>]>, readonly []>;
    readonly resources: v.OptionalSchema<v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
        readonly cpuShares: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, undefined>;
        readonly cpus: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<"must be a number from 0.01 to 1024">, v.MinValueAction<number, 0.01, "must be a number from 0.01 to 1024">, v.MaxValueAction<number, 1024, "must be a number from 0.01 to 1024">]>, undefined>;
        readonly memoryMb: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, undefined>;
        readonly pids: v.OptionalSchema<v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>, undefined>;
    }, "is required">]>, {}>;
    readonly volumes: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.ArraySchema<v.UnknownSchema, "must be a list">, v.MaxLengthAction<unknown[], number, `holds at most ${number} items`>, v.ArraySchema<v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
        readonly name: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
        readonly path: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>, v.TransformAction<string, string>]>;
    }, "is required">]>]>, undefined>]>, v.CheckItemsAction<{
        name: string;
        path: string;
    }[], string>, v.CheckItemsAction<{
        name: string;
        path: string;
    }[], string>]>, readonly []>;
    /** It runs somewhere of its developer's own, such as from source, and no node starts a container for it. */
    readonly external: v.OptionalSchema<v.BooleanSchema<"must be true or false">, undefined>;
    /** False leaves it without a schema and a role of its own. */
    readonly database: v.OptionalSchema<v.BooleanSchema<"must be true or false">, undefined>;
    readonly permissions: v.OptionalSchema<v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.ArraySchema<v.UnknownSchema, "must be a list">, v.MaxLengthAction<unknown[], number, `holds at most ${number} items`>, v.ArraySchema<v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
        readonly relation: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.ToLowerCaseAction, v.PicklistSchema<("call" | "handle" | "listen" | "request" | "trigger")[], `must be one of ${string}`>]>;
        readonly object: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction]>;
        readonly description: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
    }, "is required">]>, v.CheckAction<{
        relation: "call" | "handle" | "listen" | "request" | "trigger";
        object: string;
        description?: string | undefined;
    }, "must look like \"trigger hook:NAME\", \"listen hook:NAME\", \"request activity:NAME\", \"handle activity:NAME\", \"call route:APP\" or \"call route:APP/PERMISSION\"">]>, undefined>]>, undefined>;
    readonly api: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
        readonly upstream: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.CheckAction<string, "must be an http or https URL with no password, query or fragment">, v.TransformAction<string, string>]>, undefined>;
        readonly routes: v.OptionalSchema<v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.ArraySchema<v.UnknownSchema, "must be a list">, v.MaxLengthAction<unknown[], number, `holds at most ${number} items`>, v.ArraySchema<v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
            readonly method: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.ToUpperCaseAction, v.PicklistSchema<readonly ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "*"], `must be one of ${string}`>]>;
            readonly path: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
            readonly permissions: v.OptionalSchema<v.SchemaWithPipe<readonly [v.ArraySchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>, "must be a list">, v.MaxLengthAction<string[], number, `holds at most ${number} items`>]>, readonly []>;
        }, "is required">]>]>, undefined>]>, readonly []>;
        readonly permissions: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.ArraySchema<v.UnknownSchema, "must be a list">, v.MaxLengthAction<unknown[], number, `holds at most ${number} items`>, v.ArraySchema<v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
            readonly name: v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
            readonly role: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.ToUpperCaseAction, v.PicklistSchema<readonly ["VIEWER", "EDITOR", "ADMIN"], `must be one of ${string}`>]>, undefined>;
            readonly description: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
        }, "is required">]>, undefined>]>, v.CheckItemsAction<{
            name: string;
            role?: "ADMIN" | "EDITOR" | "VIEWER" | undefined;
            description?: string | undefined;
        }[], string>]>, readonly []>;
        readonly forwardHeaders: v.OptionalSchema<v.SchemaWithPipe<readonly [v.ArraySchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>, v.ToLowerCaseAction]>, "must be a list">, v.MaxLengthAction<string[], number, `holds at most ${number} items`>]>, readonly []>;
    }, "is required">]>, v.RawCheckAction<{
        upstream?: string | undefined;
        routes: {
            method: "*" | "DELETE" | "GET" | "HEAD" | "OPTIONS" | "PATCH" | "POST" | "PUT";
            path: string;
            permissions: string[];
        }[];
        permissions: {
            name: string;
            role?: "ADMIN" | "EDITOR" | "VIEWER" | undefined;
            description?: string | undefined;
        }[];
        forwardHeaders: string[];
    }>]>, undefined>;
    readonly ui: v.OptionalSchema<v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<{
        readonly mode: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.ToUpperCaseAction, v.PicklistSchema<readonly ["ESM_COMPONENT"], `must be one of ${string}`>]>, "ESM_COMPONENT">;
        readonly title: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
        readonly entryAsset: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>, "remoteEntry.js">;
        readonly routeBase: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>, v.TransformAction<string, string>]>, undefined>;
        readonly exposedModule: v.OptionalSchema<v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, undefined>;
        readonly bundle: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>, undefined>;
        readonly devEntry: v.OptionalSchema<v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.CheckAction<string, "must be an http or https URL with no password, query or fragment">, v.TransformAction<string, string>]>, v.RegexAction<string, "must be on localhost, such as a Vite server">]>, undefined>;
    }, "is required">]>, undefined>;
}, "is required">]>;
export type AppManifest = v.InferOutput<typeof AppManifest>;
/** The manifest with its defaults filled in, or one problem for each field at fault. */
export declare function readAppManifest(given: unknown): AppManifest | FieldProblem[];
/** The names of the apps that must run first. */
export declare function needsOf({ dependencies }: AppManifest): string[];
