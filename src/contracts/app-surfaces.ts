import * as v from "valibot";
import { CallName } from "./app-permissions.ts";
import { distinct, lenientObject, listOf, shaped, textOf } from "./forgiving.ts";
import { LIMITS } from "./limits.ts";

// The parts of a manifest that say how people and other apps reach an app: `api` and `ui`.

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "*"] as const;
const ROLES = ["VIEWER", "EDITOR", "ADMIN"] as const;

const oneOf = <const Options extends readonly string[]>(options: Options) =>
  v.pipe(textOf(20), v.toUpperCase(), v.picklist(options, `must be one of ${options.join(", ")}`));

const textsOf = <Item extends v.GenericSchema>(item: Item, most: number) =>
  v.optional(v.pipe(v.array(item, "must be a list"), v.maxLength(most, `holds at most ${most} items`)), []);

function isPlainAddress(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname;
}

const Address = v.pipe(
  textOf(500),
  v.trim(),
  v.check(isPlainAddress, "must be an http or https URL with no password, query or fragment"),
  v.transform((text) => new URL(text).href),
);

/** "GET /notes" stands for the object. */
function routeOf(given: unknown): unknown {
  if (typeof given !== "string") return given;
  const [method, ...path] = given.trim().split(/\s+/);
  return { method, path: path.join(" ") };
}

const Route = v.pipe(
  v.unknown(),
  v.transform(routeOf),
  lenientObject(
    {
      method: oneOf(METHODS),
      path: shaped(
        /^(?=\/)(\/(:\w+|(?!\.\.?(\/|$))[\w.~@+-]+))*(\/\*?)?$/,
        500,
        "must look like /notes, /notes/:id or /files/*",
      ),
      /** Names from `api.permissions`. A caller needs them all. */
      permissions: textsOf(CallName, 10),
    },
    // A misspelt `permissions` must not leave a route open.
    { isClosed: true, aliases: { requiredPermissions: "permissions" } },
  ),
);

const RoutePermission = lenientObject(
  {
    name: CallName,
    /** The least role that gives it to a person. Without one, only apps can hold it. */
    role: v.optional(oneOf(ROLES)),
    description: v.optional(textOf(500)),
  },
  { isClosed: true },
);

export const Api = v.pipe(
  lenientObject({
    /** Where requests go in place of the app's container. */
    upstream: v.optional(Address),
    routes: v.optional(
      listOf(Route, LIMITS.appRoutes, (name, permissions) => ({ ...(routeOf(name) as object), permissions })),
      [],
    ),
    permissions: v.optional(
      v.pipe(
        listOf(RoutePermission, LIMITS.appPermissions, (name, role) => ({ name, role })),
        distinct("name"),
      ),
      [],
    ),
    forwardHeaders: textsOf(v.pipe(shaped(/^[\w-]+$/, 100, "must be a header's name"), v.toLowerCase()), 50),
  }),
  v.rawCheck(({ dataset, addIssue }) => {
    if (!dataset.typed) return;
    const { routes, permissions } = dataset.value;
    const known = new Set(permissions.map(({ name }) => name));
    for (const name of new Set(routes.flatMap((route) => route.permissions))) {
      if (known.has(name)) continue;
      addIssue({ message: `has a route that requires "${name}". Declare that in api.permissions` });
    }
  }),
);

export const Ui = lenientObject({
  mode: v.optional(oneOf(["ESM_COMPONENT"]), "ESM_COMPONENT"),
  title: v.optional(textOf(LIMITS.nameLength)),
  entryAsset: v.optional(shaped(/^[^/\\\p{Cc}][^\\\p{Cc}]*$/u, 500, "must be an asset's name"), "remoteEntry.js"),
  /** Where the console shows it. By default, `/apps/<name>`. */
  routeBase: v.optional(
    v.pipe(
      shaped(/^\/apps\/[a-z\d][a-z\d._-]*\/?$/, 100, "must look like /apps/notes"),
      v.transform((path) => path.replace(/\/$/, "")),
    ),
  ),
  /** The entry's export that has `mount`. By default, the default export, or else the module itself. */
  exposedModule: v.optional(textOf(100)),
  /** From PublishAssets. */
  bundle: v.optional(shaped(/^[\da-f]{64}$/, 64, "must be the `bundle` that PublishAssets gave")),
  /** In development, the entry on the app's Vite server, in place of a bundle. */
  devEntry: v.optional(
    v.pipe(
      Address,
      v.regex(/^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])[:/]/, "must be on localhost, such as a Vite server"),
    ),
  ),
});

export type Api = v.InferOutput<typeof Api>;
export type Ui = v.InferOutput<typeof Ui>;
