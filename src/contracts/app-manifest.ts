import * as v from "valibot";
import { AskedPermission } from "./app-permissions.ts";
import { jsonBytes, SettingDefinition } from "./app-settings.ts";
import { Api, Ui } from "./app-surfaces.ts";
import {
  distinct,
  type FieldProblem,
  flag,
  folded,
  isRecord,
  lenientObject,
  listOf,
  shaped,
  textOf,
  wholeNumber,
} from "./forgiving.ts";
import { formatBytes, LIMITS } from "./limits.ts";

/** `app-<name>` must do as a container's name and a host name, and the name as an image's repository. */
export const AppName = shaped(
  /^[a-z\d]+([._-][a-z\d]+)*$/,
  LIMITS.appNameLength,
  'must be lower-case letters and digits, joined by single ".", "_" or "-", such as org.example.notes',
);

const Version = v.pipe(
  v.string('must be text in quotes, such as "1.0.0"'),
  shaped(/^[\w.+-]+$/, 100, "must look like 1.0.0"),
);

// The grammar of Docker's references, once the placeholders are filled in.
const HOST = /([a-zA-Z\d][a-zA-Z\d.-]*(:\d+)?\/)?/.source;
const COMPONENT = /[a-z\d]+((\.|__?|-+)[a-z\d]+)*/.source;
const REFERENCE = new RegExp(`^${HOST}${COMPONENT}(/${COMPONENT})*(:\\w[\\w.-]{0,127})?(@sha256:[a-f\\d]{64})?$`);

const Image = v.pipe(
  textOf(400),
  v.trim(),
  v.check(
    (image) => REFERENCE.test(image.replace(/\{(registry|name|stage)\}/g, "x")),
    "must look like registry.example.org/team/notes:1.0, and may hold {registry}, {name} and {stage}",
  ),
);

const Dependency = v.pipe(
  v.unknown(),
  v.transform((given) => (typeof given === "string" ? { name: given } : given)),
  lenientObject(
    { name: AppName, version: v.optional(textOf(100)), optional: v.optional(flag, false) },
    { aliases: { app: "name", appName: "name" } },
  ),
);

const CPUS = "must be a number from 0.01 to 1024";
const Resources = lenientObject(
  {
    cpuShares: v.optional(wholeNumber(2, 262_144)),
    cpus: v.optional(v.pipe(v.number(CPUS), v.minValue(0.01, CPUS), v.maxValue(1024, CPUS))),
    memoryMb: v.optional(wholeNumber(6, 2 ** 24)),
    pids: v.optional(wholeNumber(1, 2 ** 22)),
  },
  { isClosed: true, aliases: { pidsLimit: "pids" } },
);

/** "/data" and "name:/data", as Compose has them, stand for the object. */
function volumeOf(given: unknown): unknown {
  if (typeof given !== "string") return given;
  const colon = given.indexOf(":");
  const path = given.slice(colon + 1);
  return { name: colon < 0 ? path.split("/").filter(Boolean).join("-") : given.slice(0, colon), path };
}

const Volume = v.pipe(
  v.unknown(),
  v.transform(volumeOf),
  lenientObject(
    {
      name: shaped(/^[a-z\d][\w.-]*$/i, 60, "must be a name such as data. A folder of the host cannot be mounted"),
      path: v.pipe(
        shaped(/^(\/(?!\.\.?(\/|$))[^/:\p{Cc}]+)+\/?$/u, 1000, "must be a folder of the container, such as /data"),
        v.transform((path) => path.replace(/\/$/, "")),
      ),
    },
    { aliases: { mountPath: "path", containerPath: "path", target: "path", source: "name" } },
  ),
);

const withProperty = (naming: string, shorthand: string) => (name: string, value: unknown) => ({
  [naming]: name,
  ...(isRecord(value) ? value : { [shorthand]: value }),
});

/** What an app says of itself. Unknown properties are dropped, so a manifest for a later release still registers. */
export const AppManifest = lenientObject({
  name: AppName,
  version: Version,
  description: v.optional(textOf(LIMITS.descriptionLength)),
  image: v.optional(Image),
  port: v.optional(wholeNumber(1, 65_535), 3000),
  healthPath: v.optional(
    v.pipe(
      shaped(/^(?!\/\/|\w+:\/\/)[!-[\]-~]+$/, 1000, "must be a path such as /health"),
      v.transform((path) => (path.startsWith("/") ? path : `/${path}`)),
    ),
    "/health",
  ),
  dependencies: v.optional(
    v.pipe(listOf(Dependency, LIMITS.appDependencies, withProperty("name", "version")), distinct("name")),
    [],
  ),
  settings: v.optional(
    v.pipe(listOf(SettingDefinition, LIMITS.appSettings, withProperty("key", "type")), distinct("key")),
    [],
  ),
  resources: v.optional(Resources, {}),
  volumes: v.optional(
    v.pipe(listOf(Volume, LIMITS.appVolumes, withProperty("name", "path")), distinct("name"), distinct("path")),
    [],
  ),
  /** It runs somewhere of its developer's own, such as from source, and no node starts a container for it. */
  external: v.optional(flag),
  /** False leaves it without a schema and a role of its own. */
  database: v.optional(flag),
  permissions: v.optional(listOf(AskedPermission, LIMITS.appPermissions, withProperty("object", "relation"))),
  api: v.optional(Api),
  ui: v.optional(Ui),
});

export type AppManifest = v.InferOutput<typeof AppManifest>;

/** Counted before any is compiled, since compiling one can take a millisecond for each character. */
function patternCharacters(value: unknown, name = ""): number {
  if (typeof value === "string") return /^(pattern|regex)$/.test(folded(name)) ? value.length : 0;
  if (typeof value !== "object" || value === null) return 0;
  return Object.entries(value).reduce((sum, [key, item]) => sum + patternCharacters(item, key), 0);
}

/** The manifest with its defaults filled in, or one problem for each field at fault. */
export function readAppManifest(given: unknown): AppManifest | FieldProblem[] {
  if (jsonBytes(given) > LIMITS.appManifestBytes) {
    return [{ field: "manifest", message: `is over ${formatBytes(LIMITS.appManifestBytes)}` }];
  }
  if (patternCharacters(given) > LIMITS.appPatternCharacters) {
    return [{ field: "settings", message: `hold patterns of over ${LIMITS.appPatternCharacters} characters in all` }];
  }
  const { success, output, issues } = v.safeParse(AppManifest, given, { abortPipeEarly: true });
  if (!success) return issues.map((issue) => ({ field: v.getDotPath(issue) ?? "manifest", message: issue.message }));
  const isUnreachable = output.external && !output.api?.upstream && output.api?.routes.length;
  return isUnreachable
    ? [{ field: "api.upstream", message: "is required, since an external app has no container" }]
    : output;
}

/** The names of the apps that must run first. */
export function needsOf({ dependencies }: AppManifest): string[] {
  return dependencies.filter(({ optional }) => !optional).map(({ name }) => name);
}
