// src/sdk/assets/collect.ts
import { execFile } from "node:child_process";
import { sign } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, readFile as readFile2, stat } from "node:fs/promises";
import { join, resolve as resolve3 } from "node:path";

// src/contracts/limits.ts
var KiB = 1024;
var MiB = 1024 * KiB;
var GiB = 1024 * MiB;
var LIMITS = {
  nameLength: 200,
  descriptionLength: 1e4,
  appNameLength: 59,
  appManifestBytes: 128 * KiB,
  appDependencies: 50,
  appSettings: 200,
  appVolumes: 20,
  appPermissions: 200,
  appRoutes: 200,
  callNameLength: 100,
  signedBodyBytes: 10 * MiB,
  appSettingsBytes: 64 * KiB,
  appPatternCharacters: 2e3,
  settingPatternLength: 500,
  settingPatternSteps: 1e3,
  callPayloadBytes: 256 * KiB,
  callErrorLength: 2e3,
  defaultCallTimeoutMs: 5e3,
  callTimeoutMs: 6e4,
};
var LIFETIMES = {
};
function formatBytes(bytes) {
  if (bytes > 0 && bytes % 1e6 === 0) return `${bytes / 1e6} MB`;
  for (const [unit, size] of Object.entries({ GiB, MiB, KiB })) {
    if (bytes >= size) return `${Number((bytes / size).toFixed(1))} ${unit}`;
  }
  return `${bytes} B`;
}

// src/contracts/paths.ts
var encoder = new TextEncoder();

// src/contracts/site-files.ts
var TOOL_LEFTOVERS = /* @__PURE__ */ new Set(["node_modules", "__macosx", "thumbs.db", "desktop.ini"]);
function isLeftOut(name) {
  return name.startsWith(".") && name !== ".well-known" || TOOL_LEFTOVERS.has(name.toLowerCase());
}

// src/sdk/credentials.ts
import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import { resolve as resolve2 } from "node:path";

// src/contracts/routing/encodings.ts
function byteOrderMark([first, second, third]) {
  if (first === 239 && second === 187 && third === 191) return "utf-8";
  if (first === 255 && second === 254) return "utf-16le";
  return first === 254 && second === 255 ? "utf-16be" : void 0;
}
function isUtf8(bytes, isWhole = false) {
  try {
    new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes, { stream: !isWhole });
    return true;
  } catch {
    return false;
  }
}

// src/sdk/environment.ts
import { readFileSync } from "node:fs";
import { resolve } from "node:path";

// src/sdk/errors.ts
var PASSING = /* @__PURE__ */ new Set(["UNAVAILABLE", "DEADLINE_EXCEEDED", "INTERNAL", "UNKNOWN", "ABORTED"]);
var VerandaError = class extends Error {
  name = "VerandaError";
  /** Stable, such as NOT_GRANTED or INVALID_MANIFEST. */
  code;
  /** The name of a gRPC status, such as PERMISSION_DENIED. */
  status;
  fields;
  /** Finds the call in the platform's log. */
  requestId;
  constructor(code, message, { status, fields = [], requestId, cause } = {}) {
    super(message, cause === void 0 ? void 0 : { cause });
    this.code = code;
    this.status = status ?? "FAILED_PRECONDITION";
    this.fields = fields;
    this.requestId = requestId;
  }
};
var HttpError = class extends Error {
  name = "HttpError";
  status;
  code;
  constructor(status, message, code = "REFUSED") {
    super(message);
    this.status = status;
    this.code = code;
  }
};
function isPassing(error) {
  return error instanceof VerandaError && (PASSING.has(error.status) || error.code === "RATE_LIMITED");
}
function messageOf(error) {
  if (!(error instanceof Error)) return String(error);
  return error.message || ("code" in error ? String(error.code) : error.name);
}

// src/sdk/environment.ts
var LOCAL_STACK = "http://localhost:8787";
var invalidSetup = (message) => new VerandaError("INVALID_SETUP", message);
function platformUrl(env) {
  const url = URL.parse(env.APPSERVER_HTTP_URL || LOCAL_STACK);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw invalidSetup("APPSERVER_HTTP_URL must be the console's address, such as https://console.example.org.");
  }
  if (/(^|\.)localhost$/.test(url.hostname)) url.hostname = "127.0.0.1";
  return new URL(url.origin);
}
function portOf({ PORT }, otherwise) {
  if (!PORT) return otherwise;
  if (/^\d{1,5}$/.test(PORT) && Number(PORT) <= 65535) return Number(PORT);
  throw invalidSetup("PORT must be a whole number up to 65535.");
}
var upstreamVariable = (appName) => `UPSTREAM_${appName.toUpperCase().replace(/\W/g, "_")}`;
function packageIn(folder) {
  const file = resolve(folder, "package.json");
  try {
    return JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, ""));
  } catch (error) {
    if (error.code === "ENOENT") return {};
    throw invalidSetup(`${file} cannot be read: ${messageOf(error)}`);
  }
}

// src/sdk/credentials.ts
var CERTIFICATE_FILE = "config/cert.pem";
var KEY_FILE = "config/key.pem";
function decoded(bytes) {
  return new TextDecoder(byteOrderMark(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}
async function read(source, what) {
  if (typeof source !== "string") return { pem: decoded(source), where: `The ${what}` };
  if (/-----|\n/.test(source) || source.length > 1e3) return { pem: source, where: `The ${what}` };
  try {
    return { pem: decoded(await readFile(source)), where: resolve2(source) };
  } catch (error) {
    const fix = 'Restore it, or set CERT_PATH and KEY_PATH. For an app with no key pair, run "veranda app prepare".';
    throw invalidSetup(`The ${what} cannot be read (${messageOf(error)}). ${fix}`);
  }
}
async function readCertificate(source) {
  const { pem, where } = await read(source, "certificate");
  try {
    return new X509Certificate(pem);
  } catch {
    throw invalidSetup(`${where} is not an X.509 certificate in PEM, which starts with BEGIN CERTIFICATE.`);
  }
}
async function readPrivateKey(source) {
  const { pem, where } = await read(source, "private key");
  if (pem.includes("ENCRYPTED")) throw invalidSetup(`${where} has a passphrase. Remove it with "openssl pkey".`);
  let key;
  try {
    key = createPrivateKey(pem);
  } catch {
    throw invalidSetup(`${where} is not a private key in PEM.`);
  }
  if (key.asymmetricKeyType !== "rsa") throw invalidSetup(`${where} is not an RSA key, which Veranda needs.`);
  return key;
}
async function loadCertificate(path = process.env.CERT_PATH || CERTIFICATE_FILE) {
  return Buffer.from((await readCertificate(path)).toString());
}
async function loadPrivateKey(path = process.env.KEY_PATH || KEY_FILE) {
  return Buffer.from((await readPrivateKey(path)).export({ type: "pkcs8", format: "pem" }));
}
async function loadCredentials(name, certificatePem, keyPem) {
  const certificate = await readCertificate(certificatePem);
  const privateKey = await readPrivateKey(keyPem);
  if (certificate.checkPrivateKey(privateKey)) return { name, certificate, privateKey };
  throw invalidSetup("The private key is not the certificate's. Use the two files of one key pair.");
}

// src/sdk/assets/asset.ts
import { createHash } from "node:crypto";

// src/contracts/routing/media-types.ts
import mime from "mime";
function mediaType(path) {
  const type = path.includes(".") && mime.getType(path) || "application/octet-stream";
  return type === "application/node" ? "text/javascript" : type;
}

// src/sdk/assets/asset.ts
function toAsset({ name, mimeType = mediaType(name), signature, ...given }) {
  const contents = typeof given.contents === "string" ? Buffer.from(given.contents) : given.contents;
  const sha256 = createHash("sha256").update(contents).digest("hex");
  if (given.sha256 && given.sha256.toLowerCase() !== sha256) {
    throw new VerandaError("INVALID_ASSET", `The sha256 of "${name}" is not that of its contents, in hex.`);
  }
  return { name, mimeType, contents, sha256, signature };
}

// src/sdk/assets/collect.ts
var invalid = (message) => new VerandaError("INVALID_ASSET", message);
function runIn(cwd, program, ...args) {
  return new Promise((done, fail) => {
    execFile(program, args, { cwd, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      if (!error) return done();
      const output = `${stdout}${stderr}`.trim().slice(-4e3) || error.message;
      fail(new VerandaError("BUILD_FAILED", `"${[program, ...args].join(" ")}" failed in ${cwd}:
${output}`));
    });
  });
}
async function namesUnder(folder, prefix = "") {
  const names = [];
  for (const entry of await readdir(join(folder, prefix), { withFileTypes: true })) {
    const name = prefix + entry.name;
    if (isLeftOut(entry.name)) continue;
    if (entry.isDirectory()) names.push(...await namesUnder(folder, `${name}/`));
    else if (entry.isFile()) names.push(name);
    else throw invalid(`${join(folder, name)} is a link or a device. Have the build copy the file instead.`);
  }
  return names.sort();
}
async function readAsset(folder, name) {
  const contents = await readFile2(join(folder, name));
  if (/^-----BEGIN [A-Z ]*PRIVATE KEY-----\r?\n[\w+/]{64}/m.test(contents.toString("latin1"))) {
    throw invalid(`${join(folder, name)} holds a private key, which every viewer could read. Remove it.`);
  }
  return toAsset({ name, contents });
}
async function collectViteAssets(options = {}) {
  const { env } = process;
  const { projectDir = ".", distDir = "dist", buildCommand = "build", packageManager = "npm" } = options;
  const { skipBuild = env.NODE_ENV === "production" || Boolean(env.APP_DEPLOYMENT_ID) } = options;
  const { skipInstall = skipBuild || existsSync(resolve3(projectDir, "node_modules")) } = options;
  const key = options.privateKey && await readPrivateKey(options.privateKey);
  if (!skipInstall) await runIn(resolve3(projectDir), packageManager, "install");
  if (!skipBuild) await runIn(resolve3(projectDir), packageManager, "run", buildCommand);
  const folder = resolve3(projectDir, distDir);
  const names = (await stat(folder).catch(() => void 0))?.isDirectory() ? await namesUnder(folder) : [];
  if (names.length === 0) {
    const fix = skipBuild ? `Run "${packageManager} run ${buildCommand}" first.` : "Set distDir to Vite's outDir.";
    throw invalid(`There are no files in ${folder}. ${fix}`);
  }
  const assets = [];
  for (const name of names) {
    const asset = await readAsset(folder, name);
    assets.push(key ? { ...asset, signature: sign("sha256", asset.contents, key) } : asset);
  }
  return { assets };
}

// src/sdk/assets/dev-server.ts
import { createRequire } from "node:module";
import { resolve as resolve4 } from "node:path";
import { pathToFileURL } from "node:url";
async function serveViteEntry({ entry, projectDir = "." }) {
  const root = resolve4(projectDir);
  let file;
  try {
    file = createRequire(resolve4(root, "package.json")).resolve("vite");
  } catch {
    throw invalidSetup(`Vite is not installed in ${root}. Run "npm install" there.`);
  }
  const vite = await import(
    /* @vite-ignore */
    pathToFileURL(file).href
  );
  const server = await vite.createServer({ root, clearScreen: false });
  const { resolvedUrls } = await server.listen();
  return new URL(entry, resolvedUrls?.local[0]).href;
}

// src/sdk/lifecycle/create-app.ts
import { parseArgs } from "node:util";

// src/sdk/migrations/errors.ts
var MigrationError = class extends Error {
  name = "MigrationError";
  code;
  constructor(code, message, options) {
    super(message, options);
    this.code = code;
  }
};

// src/sdk/migrations/pool.ts
import pg from "pg";
var CONNECTIONS = 10;
function openPool(variables) {
  const pool = new pg.Pool({
    host: variables.DB_HOST,
    port: Number(variables.DB_PORT || 5432),
    database: variables.DB_NAME,
    user: variables.DB_USER,
    password: variables.DB_PASSWORD,
    ssl: /^(require|verify-ca|verify-full)$/.test(variables.DB_SSL_MODE ?? ""),
    max: CONNECTIONS,
    connectionTimeoutMillis: 3e4
  });
  return pool.on("error", () => {
  });
}

// src/sdk/migrations/run.ts
import pg2 from "pg";

// src/sdk/migrations/files.ts
import { createHash as createHash2 } from "node:crypto";
import { readdir as readdir2, readFile as readFile3 } from "node:fs/promises";
import { join as join2 } from "node:path";
var FILE_NAME = /^((\d{3,15})_([a-z\d_]{1,255}))\.(up|down)\.sql$/;
function pairFiles(fileNames) {
  const refuse = (message) => new MigrationError("MIGRATION_MISNAMED", message);
  const found = /* @__PURE__ */ new Map();
  for (const file of fileNames.filter((each) => /^[^.].*\.sql(\.txt)?$/i.test(each)).sort()) {
    const [, stem, digits, name, direction] = FILE_NAME.exec(file) ?? [];
    if (!stem || !name) {
      throw refuse(
        `"${file}" is not named like 001_create_notes.up.sql: 3 to 15 digits, a name of lower-case letters, digits and "_", then .up.sql or .down.sql.`
      );
    }
    const version = Number(digits);
    const twin = found.get(version);
    if (twin && twin.stem !== stem)
      throw refuse(`${twin.stem} and ${stem} have the same version. Renumber the newer one.`);
    const other = `${stem}.${direction === "up" ? "down" : "up"}.sql`;
    if (!fileNames.includes(other)) throw refuse(`${file} has no ${other}. Add it, empty if need be.`);
    found.set(version, { version, name, stem });
  }
  return [...found.values()].sort((a, b) => a.version - b.version);
}
async function readSql(folder, file) {
  const bytes = await readFile3(join2(folder, file));
  const encoding = byteOrderMark(bytes) ?? (isUtf8(bytes, true) && !bytes.includes(0) ? "utf-8" : void 0);
  if (encoding) return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  throw new MigrationError(
    "MIGRATION_UNREADABLE",
    `${file} is not in UTF-8, and does not say which encoding it has. Save it as UTF-8.`
  );
}
async function readMigrations(folder) {
  const fileNames = await readdir2(folder).catch((cause) => {
    throw new MigrationError(
      "MIGRATION_UNREADABLE",
      `The folder of migrations, ${folder}, cannot be read. Check its path.`,
      { cause }
    );
  });
  const migrations = [];
  for (const named of pairFiles(fileNames)) {
    const up = await readSql(folder, `${named.stem}.up.sql`);
    const down = await readSql(folder, `${named.stem}.down.sql`);
    migrations.push({
      ...named,
      up,
      down,
      checksum: createHash2("sha256").update(up + down).digest("hex")
    });
  }
  return migrations;
}

// src/sdk/migrations/plan.ts
function checkHistory(migrations, applied) {
  const newest = migrations.at(-1)?.version ?? -1;
  for (const { version, name, checksum } of applied) {
    const file = migrations.find((each) => each.version === version);
    if (file && file.checksum !== checksum) {
      throw new MigrationError(
        "MIGRATION_CHANGED",
        `${file.stem} was edited after it was applied. Restore it, and put the change in a new migration.`
      );
    }
    if (!file && version < newest) {
      throw new MigrationError(
        "MIGRATION_MISSING",
        `Migration ${version} (${name}) was applied, but its files are gone. Restore them.`
      );
    }
  }
}
function nextToApply(migrations, applied) {
  checkHistory(migrations, applied);
  return migrations.find(({ version }) => !applied.some((each) => each.version === version));
}
function nextToUndo(migrations, applied) {
  checkHistory(migrations, applied);
  const last = applied.at(-1);
  const file = migrations.find(({ version }) => version === last?.version);
  if (file || !last) return file;
  throw new MigrationError(
    "MIGRATION_MISSING",
    `Migration ${last.version} (${last.name}) is the last applied, but this version of the app lacks it. Undo it with the version that has it.`
  );
}

// src/sdk/migrations/run.ts
var trackingTable = (schema) => `${pg2.escapeIdentifier(schema)}.schema_migrations`;
async function lockHistory(client, schema) {
  await client.query("select pg_advisory_xact_lock(hashtextextended($1, 0)), set_config('search_path', $1, true)", [
    pg2.escapeIdentifier(schema)
  ]);
  await client.query(`create table if not exists ${trackingTable(schema)} (
    version bigint primary key,
    name varchar(255) not null,
    checksum varchar(64) not null,
    applied_at timestamp not null default current_timestamp,
    execution_ms integer not null,
    rolled_back_at timestamp
  )`);
  const { rows } = await client.query(
    `select version::float8, name, checksum from ${trackingTable(schema)} where rolled_back_at is null order by 1`
  );
  return rows;
}
function failure(file, text, cause) {
  const reported = cause instanceof pg2.DatabaseError ? cause : void 0;
  const position = reported?.internalQuery === text && Number(reported.internalPosition);
  const where = position ? `${file}, line ${[...text].slice(0, position).join("").split("\n").length},` : file;
  const reason = reported?.message.includes("EXECUTE of transaction commands") ? "it has a transaction already. Remove its BEGIN and COMMIT" : cause instanceof Error ? cause.message : String(cause);
  return new MigrationError("MIGRATION_FAILED", `${where} failed, and changed nothing: ${reason}.`, { cause });
}
async function execute(client, migration, direction) {
  const text = migration[direction];
  try {
    await client.query("select set_config('veranda.migration', $1, true) is null", [text]);
    await client.query(
      "do $$ begin execute current_setting('veranda.migration'); end $$; set constraints all immediate"
    );
  } catch (cause) {
    throw failure(`${migration.stem}.${direction}.sql`, text, cause);
  }
}
async function inTransaction({ pool, schema }, step) {
  const client = await pool.connect();
  client.on("error", () => {
  });
  try {
    await client.query("begin");
    const done = await step(client, await lockHistory(client, schema));
    await client.query("commit");
    return done;
  } finally {
    client.release(true);
  }
}
async function migrate(options) {
  const migrations = await readMigrations(options.folder);
  const step = async (client, applied) => {
    const next = nextToApply(migrations, applied);
    if (!next) return void 0;
    const startedAt = performance.now();
    await execute(client, next, "up");
    await client.query(
      `insert into ${trackingTable(options.schema)} (version, name, checksum, execution_ms) values ($1, $2, $3, $4)
      on conflict (version) do update
      set name = $2, checksum = $3, execution_ms = $4, applied_at = current_timestamp, rolled_back_at = null`,
      [next.version, next.name, next.checksum, Math.round(performance.now() - startedAt)]
    );
    return next;
  };
  const names = [];
  for (; ; ) {
    const done = await inTransaction(options, step);
    if (!done) return names;
    options.logger?.info(`Applied the migration ${done.stem}`);
    names.push(done.stem);
  }
}
async function migrateDown(options) {
  const migrations = await readMigrations(options.folder);
  const done = await inTransaction(options, async (client, applied) => {
    const last = nextToUndo(migrations, applied);
    if (!last) return void 0;
    await execute(client, last, "down");
    await client.query(
      `update ${trackingTable(options.schema)} set rolled_back_at = current_timestamp where version = $1`,
      [last.version]
    );
    return last;
  });
  if (done) options.logger?.info(`Rolled back the migration ${done.stem}`);
  return done?.stem;
}

// src/sdk/promises.ts
async function attempt(work) {
  return work();
}
function deferred() {
  let resolve5;
  let reject;
  const promise = new Promise((...settlers) => {
    [resolve5, reject] = settlers;
  });
  return { promise, resolve: resolve5, reject };
}

// src/sdk/lifecycle/parts.ts
import { existsSync as existsSync2 } from "node:fs";

// src/sdk/clients/apps.ts
import * as v6 from "valibot";

// src/contracts/app-manifest.ts
import * as v5 from "valibot";

// src/contracts/app-permissions.ts
import * as v2 from "valibot";

// src/contracts/forgiving.ts
import * as v from "valibot";
function isRecord(value2) {
  return typeof value2 === "object" && value2 !== null && !Array.isArray(value2);
}
var folded = (name) => name.toLowerCase().replace(/[-_]/g, "");
function lenientObject(entries, { aliases = {}, isClosed = false } = {}) {
  const known = Object.keys(entries);
  const spellings = [...known.map((name) => [name, name]), ...Object.entries(aliases)];
  const names = new Map(spellings.map(([spelling, name]) => [folded(spelling), name]));
  return v.pipe(
    v.custom(isRecord, "must be an object"),
    v.rawTransform(({ dataset: { value: input }, addIssue }) => {
      const renamed = {};
      for (const [key, value2] of Object.entries(input)) {
        const name = names.get(folded(key));
        const refuse = (message) => addIssue({ message, path: [{ type: "object", origin: "key", input, key, value: value2 }] });
        if (value2 === null || value2 === void 0) continue;
        if (name && name in renamed) refuse(`repeats ${name}`);
        else if (name) renamed[name] = value2;
        else if (isClosed) refuse(`is not one of ${known.join(", ")}`);
      }
      return renamed;
    }),
    v.object(entries, "is required")
  );
}
function listOf(item, most, fromEntry) {
  return v.pipe(
    v.unknown(),
    v.transform((given) => isRecord(given) ? Object.entries(given).map((entry) => fromEntry(...entry)) : given),
    v.array(v.unknown(), "must be a list"),
    v.maxLength(most, `holds at most ${most} items`),
    v.array(item)
  );
}
function distinct(property) {
  return v.checkItems(
    (item, place, items) => items.findIndex((other) => other[property] === item[property]) === place,
    `has the same ${property} as an earlier one`
  );
}
var textOf = (length2) => v.pipe(v.string("must be text"), v.maxLength(length2, `is over ${length2} characters`));
var shaped = (pattern, length2, rule) => v.pipe(textOf(length2), v.trim(), v.regex(pattern, rule));
var flag = v.boolean("must be true or false");
function wholeNumber(least, most) {
  const rule = `must be a whole number from ${least} to ${most}`;
  return v.pipe(v.number(rule), v.integer(rule), v.minValue(least, rule), v.maxValue(most, rule));
}

// src/contracts/app-permissions.ts
var RELATIONS = {
  trigger: "hook",
  listen: "hook",
  request: "activity",
  handle: "activity",
  call: "route"
};
var CALL_NAME = /^[A-Za-z\d]+([._-][A-Za-z\d]+)*$/;
var CallName = shaped(
  CALL_NAME,
  LIMITS.callNameLength,
  'must be letters and digits, joined by single ".", "_" or "-", such as note.created'
);
var relations = Object.keys(RELATIONS);
function tupleOf(given) {
  if (typeof given !== "string") return given;
  const [relation, ...object2] = given.trim().split(/\s+/);
  return { relation, object: object2.join(" ") };
}
function fits({ relation, object: object2 }) {
  const prefix = `${RELATIONS[relation]}:`;
  const names = object2.slice(prefix.length).split("/");
  const most = relation === "call" ? 2 : 1;
  return object2.startsWith(prefix) && names.length <= most && names.every((name) => v2.is(CallName, name) && !/\s/.test(name));
}
var AskedPermission = v2.pipe(
  v2.unknown(),
  v2.transform(tupleOf),
  lenientObject(
    {
      relation: v2.pipe(textOf(20), v2.toLowerCase(), v2.picklist(relations, `must be one of ${relations.join(", ")}`)),
      object: v2.pipe(textOf(300), v2.trim()),
      /** Shown to the admin who is to grant it. */
      description: v2.optional(textOf(500))
    },
    { aliases: { reason: "description" } }
  ),
  v2.check(
    (permission) => fits(permission),
    'must look like "trigger hook:NAME", "listen hook:NAME", "request activity:NAME", "handle activity:NAME", "call route:APP" or "call route:APP/PERMISSION"'
  )
);

// src/contracts/app-settings.ts
import { RE2JS } from "re2js";
import * as v3 from "valibot";
var MASK = "********";
var isPair = (value2) => isRecord(value2) && typeof value2.key === "string" && typeof value2.value === "string" && Object.keys(value2).length === 2;
var KINDS = {
  string: { fits: (value2) => typeof value2 === "string", noun: "text" },
  int: { fits: Number.isSafeInteger, noun: "a whole number" },
  float: { fits: Number.isFinite, noun: "a number" },
  bool: { fits: (value2) => typeof value2 === "boolean", noun: "true or false" },
  json: { fits: (value2) => typeof value2 === "object" && value2 !== null, noun: "a JSON object or list" },
  KVPair: { fits: isPair, noun: 'a pair of texts such as {"key": "a", "value": "b"}' }
};
var SETTING_TYPES = [
  ...["string", "string!", "int", "int!", "float", "float!", "bool", "bool!", "json", "json!"],
  ...["string[]", "int[]", "float[]", "bool[]", "KVPair[]"]
];
var OTHER_NAMES = new Map(Object.entries({ integer: "int", number: "float", boolean: "bool", kvpair: "KVPair" }));
function patternProblem(pattern) {
  try {
    if (compile(pattern).programSize() <= LIMITS.settingPatternSteps) return void 0;
    return `repeats too much, and compiles to over ${LIMITS.settingPatternSteps} steps: simplify it`;
  } catch (error) {
    return `is not an RE2 pattern, which has no lookaround or backreferences (${error.message})`;
  }
}
var compile = (pattern) => RE2JS.compile(RE2JS.translateRegExp(pattern));
var bound = v3.optional(v3.number("must be a number"));
var length = v3.optional(wholeNumber(0, LIMITS.appSettingsBytes));
var Validation = lenientObject(
  {
    min: bound,
    max: bound,
    minLength: length,
    maxLength: length,
    minItems: length,
    maxItems: length,
    pattern: v3.optional(textOf(LIMITS.settingPatternLength)),
    enum: v3.optional(v3.pipe(v3.array(v3.unknown(), "must be a list"), v3.nonEmpty("must not be empty"))),
    required: v3.optional(flag)
  },
  // A misspelt rule would otherwise let every value through.
  {
    isClosed: true,
    aliases: { minimum: "min", maximum: "max", regex: "pattern", options: "enum", allowedValues: "enum" }
  }
);
var Shape = lenientObject(
  {
    key: shaped(/^[a-z][\w.-]*$/i, 100, 'must start with a letter, and hold only letters, digits, ".", "_" and "-"'),
    type: v3.pipe(
      v3.string("must be text"),
      v3.transform(
        (type) => type.trim().toLowerCase().replace(/^\w+/, (name) => OTHER_NAMES.get(name) ?? name)
      ),
      v3.picklist(SETTING_TYPES, `must be one of ${SETTING_TYPES.join(", ")}`)
    ),
    label: v3.optional(textOf(LIMITS.nameLength)),
    description: v3.optional(textOf(LIMITS.descriptionLength)),
    default: v3.optional(v3.unknown()),
    required: v3.optional(flag, false),
    sensitive: v3.optional(flag, false),
    validation: v3.optional(Validation, {}),
    uiHints: v3.optional(v3.custom(isRecord, "must be an object"), {})
  },
  { aliases: { name: "key", defaultValue: "default", isSensitive: "sensitive", secret: "sensitive" } }
);
function rangeProblem(size, least = -Infinity, most = Infinity, verb = "be", unit = "") {
  if (size < least) return `must ${verb} at least ${least}${unit}`;
  return size > most ? `must ${verb} at most ${most}${unit}` : void 0;
}
function ruleProblem(value2, rules, pattern) {
  if (rules.enum && typeof value2 !== "object" && !rules.enum.includes(value2)) {
    return `must be one of ${rules.enum.map((option) => JSON.stringify(option)).join(", ")}`;
  }
  if (typeof value2 === "number") return rangeProblem(value2, rules.min, rules.max);
  if (typeof value2 !== "string") return void 0;
  const { minLength = rules.min, maxLength: maxLength3 = rules.max } = rules;
  const problem = rangeProblem([...value2].length, minLength, maxLength3, "have", " characters");
  return problem ?? (pattern?.test(value2) === false ? `must match ${rules.pattern}` : void 0);
}
var ESCAPED_NUL = /(?<!\\)(\\\\)*\\u0000/;
var jsonBytes = (value2) => new TextEncoder().encode(JSON.stringify(value2)).length;
function valueProblem({ type, required, validation }, value2) {
  const { fits: fits3, noun } = KINDS[type.replace(/\W+$/, "")];
  const isList = type.endsWith("[]");
  if (isList ? !Array.isArray(value2) : !fits3(value2)) return `must be ${isList ? `a list, each item ${noun}` : noun}`;
  if (required && value2 === "") return "must not be empty";
  if (jsonBytes(value2) > LIMITS.appSettingsBytes) return `is over ${formatBytes(LIMITS.appSettingsBytes)}`;
  if (ESCAPED_NUL.test(JSON.stringify(value2))) return "must not hold the NUL character (U+0000)";
  const pattern = validation.pattern === void 0 ? void 0 : compile(validation.pattern);
  if (!isList) return ruleProblem(value2, validation, pattern);
  const items = value2;
  for (const [place, item] of items.entries()) {
    const problem = fits3(item) ? ruleProblem(item, validation, pattern) : `must be ${noun}`;
    if (problem) return `has an item, number ${place + 1}, that ${problem}`;
  }
  const keys = type === "KVPair[]" ? items.map(({ key }) => key) : [];
  if (new Set(keys).size < keys.length) return "has two pairs with the same key";
  return rangeProblem(items.length, validation.minItems, validation.maxItems, "have", " items");
}
function definitionProblem(definition) {
  const { validation: rules, key } = definition;
  if (key.startsWith("docker.") && (key !== "docker.image.stage" || definition.sensitive)) {
    return ["key", 'must not start with "docker.", which is for the settings that Veranda adds'];
  }
  for (const measure of ["", "Length", "Items"]) {
    const isEmpty = (rules[`min${measure}`] ?? -Infinity) > (rules[`max${measure}`] ?? Infinity);
    if (isEmpty) return [`validation.min${measure}`, `is above max${measure}`];
  }
  const badPattern = rules.pattern === void 0 ? void 0 : patternProblem(rules.pattern);
  if (badPattern) return ["validation.pattern", badPattern];
  const badDefault = definition.default === void 0 ? void 0 : valueProblem(definition, definition.default);
  return badDefault === void 0 ? void 0 : ["default", badDefault];
}
var RULE = /^((min|max)(_?length|_?items)?|pattern|enum|options)$/i;
function withRulesInside(given) {
  if (!isRecord(given)) return given;
  const outside = Object.entries(given).filter(([name]) => RULE.test(name));
  const inside = given.validation ?? {};
  if (outside.length === 0 || !isRecord(inside)) return given;
  return { ...given, validation: { ...Object.fromEntries(outside), ...inside } };
}
var SettingDefinition = v3.pipe(
  v3.unknown(),
  v3.transform(withRulesInside),
  Shape,
  v3.rawTransform(({ dataset: { value: value2 }, addIssue }) => {
    const required = value2.required || value2.type.endsWith("!") || value2.validation.required === true;
    const definition = { ...value2, required };
    const [key, message] = definitionProblem(definition) ?? [];
    if (key && message) addIssue({ message, path: [{ type: "object", origin: "value", input: value2, key, value: value2 }] });
    return definition;
  })
);

// src/contracts/app-surfaces.ts
import * as v4 from "valibot";
var METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "*"];
var ROLES = ["VIEWER", "EDITOR", "ADMIN"];
var oneOf = (options) => v4.pipe(textOf(20), v4.toUpperCase(), v4.picklist(options, `must be one of ${options.join(", ")}`));
var textsOf = (item, most) => v4.optional(v4.pipe(v4.array(item, "must be a list"), v4.maxLength(most, `holds at most ${most} items`)), []);
function isPlainAddress(text) {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname;
}
var Address = v4.pipe(
  textOf(500),
  v4.trim(),
  v4.check(isPlainAddress, "must be an http or https URL with no password, query or fragment"),
  v4.transform((text) => new URL(text).href)
);
function routeOf(given) {
  if (typeof given !== "string") return given;
  const [method, ...path] = given.trim().split(/\s+/);
  return { method, path: path.join(" ") };
}
var Route = v4.pipe(
  v4.unknown(),
  v4.transform(routeOf),
  lenientObject(
    {
      method: oneOf(METHODS),
      path: shaped(
        /^(?=\/)(\/(:\w+|(?!\.\.?(\/|$))[\w.~@+-]+))*(\/\*?)?$/,
        500,
        "must look like /notes, /notes/:id or /files/*"
      ),
      /** Names from `api.permissions`. A caller needs them all. */
      permissions: textsOf(CallName, 10)
    },
    // A misspelt `permissions` must not leave a route open.
    { isClosed: true, aliases: { requiredPermissions: "permissions" } }
  )
);
var RoutePermission = lenientObject(
  {
    name: CallName,
    /** The least role that gives it to a person. Without one, only apps can hold it. */
    role: v4.optional(oneOf(ROLES)),
    description: v4.optional(textOf(500))
  },
  { isClosed: true }
);
var Api = v4.pipe(
  lenientObject({
    /** Where requests go in place of the app's container. */
    upstream: v4.optional(Address),
    routes: v4.optional(
      listOf(Route, LIMITS.appRoutes, (name, permissions) => ({ ...routeOf(name), permissions })),
      []
    ),
    permissions: v4.optional(
      v4.pipe(
        listOf(RoutePermission, LIMITS.appPermissions, (name, role) => ({ name, role })),
        distinct("name")
      ),
      []
    ),
    forwardHeaders: textsOf(v4.pipe(shaped(/^[\w-]+$/, 100, "must be a header's name"), v4.toLowerCase()), 50)
  }),
  v4.rawCheck(({ dataset, addIssue }) => {
    if (!dataset.typed) return;
    const { routes, permissions } = dataset.value;
    const known = new Set(permissions.map(({ name }) => name));
    for (const name of new Set(routes.flatMap((route) => route.permissions))) {
      if (known.has(name)) continue;
      addIssue({ message: `has a route that requires "${name}". Declare that in api.permissions` });
    }
  })
);
var Ui = lenientObject({
  mode: v4.optional(oneOf(["ESM_COMPONENT"]), "ESM_COMPONENT"),
  title: v4.optional(textOf(LIMITS.nameLength)),
  entryAsset: v4.optional(shaped(/^[^/\\\p{Cc}][^\\\p{Cc}]*$/u, 500, "must be an asset's name"), "remoteEntry.js"),
  /** Where the console shows it. By default, `/apps/<name>`. */
  routeBase: v4.optional(
    v4.pipe(
      shaped(/^\/apps\/[a-z\d][a-z\d._-]*\/?$/, 100, "must look like /apps/notes"),
      v4.transform((path) => path.replace(/\/$/, ""))
    )
  ),
  /** The entry's export that has `mount`. By default, the default export, or else the module itself. */
  exposedModule: v4.optional(textOf(100)),
  /** From PublishAssets. */
  bundle: v4.optional(shaped(/^[\da-f]{64}$/, 64, "must be the `bundle` that PublishAssets gave")),
  /** In development, the entry on the app's Vite server, in place of a bundle. */
  devEntry: v4.optional(
    v4.pipe(
      Address,
      v4.regex(/^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])[:/]/, "must be on localhost, such as a Vite server")
    )
  )
});

// src/contracts/app-manifest.ts
var AppName = shaped(
  /^[a-z\d]+([._-][a-z\d]+)*$/,
  LIMITS.appNameLength,
  'must be lower-case letters and digits, joined by single ".", "_" or "-", such as org.example.notes'
);
var Version = v5.pipe(
  v5.string('must be text in quotes, such as "1.0.0"'),
  shaped(/^[\w.+-]+$/, 100, "must look like 1.0.0")
);
var HOST = /([a-zA-Z\d][a-zA-Z\d.-]*(:\d+)?\/)?/.source;
var COMPONENT = /[a-z\d]+((\.|__?|-+)[a-z\d]+)*/.source;
var REFERENCE = new RegExp(`^${HOST}${COMPONENT}(/${COMPONENT})*(:\\w[\\w.-]{0,127})?(@sha256:[a-f\\d]{64})?$`);
var Image = v5.pipe(
  textOf(400),
  v5.trim(),
  v5.check(
    (image) => REFERENCE.test(image.replace(/\{(registry|name|stage)\}/g, "x")),
    "must look like registry.example.org/team/notes:1.0, and may hold {registry}, {name} and {stage}"
  )
);
var Dependency = v5.pipe(
  v5.unknown(),
  v5.transform((given) => typeof given === "string" ? { name: given } : given),
  lenientObject(
    { name: AppName, version: v5.optional(textOf(100)), optional: v5.optional(flag, false) },
    { aliases: { app: "name", appName: "name" } }
  )
);
var CPUS = "must be a number from 0.01 to 1024";
var Resources = lenientObject(
  {
    cpuShares: v5.optional(wholeNumber(2, 262144)),
    cpus: v5.optional(v5.pipe(v5.number(CPUS), v5.minValue(0.01, CPUS), v5.maxValue(1024, CPUS))),
    memoryMb: v5.optional(wholeNumber(6, 2 ** 24)),
    pids: v5.optional(wholeNumber(1, 2 ** 22))
  },
  { isClosed: true, aliases: { pidsLimit: "pids" } }
);
function volumeOf(given) {
  if (typeof given !== "string") return given;
  const colon = given.indexOf(":");
  const path = given.slice(colon + 1);
  return { name: colon < 0 ? path.split("/").filter(Boolean).join("-") : given.slice(0, colon), path };
}
var Volume = v5.pipe(
  v5.unknown(),
  v5.transform(volumeOf),
  lenientObject(
    {
      name: shaped(/^[a-z\d][\w.-]*$/i, 60, "must be a name such as data. A folder of the host cannot be mounted"),
      path: v5.pipe(
        shaped(/^(\/(?!\.\.?(\/|$))[^/:\p{Cc}]+)+\/?$/u, 1e3, "must be a folder of the container, such as /data"),
        v5.transform((path) => path.replace(/\/$/, ""))
      )
    },
    { aliases: { mountPath: "path", containerPath: "path", target: "path", source: "name" } }
  )
);
var withProperty = (naming, shorthand) => (name, value2) => ({
  [naming]: name,
  ...isRecord(value2) ? value2 : { [shorthand]: value2 }
});
var AppManifest = lenientObject({
  name: AppName,
  version: Version,
  description: v5.optional(textOf(LIMITS.descriptionLength)),
  image: v5.optional(Image),
  port: v5.optional(wholeNumber(1, 65535), 3e3),
  healthPath: v5.optional(
    v5.pipe(
      shaped(/^(?!\/\/|\w+:\/\/)[!-[\]-~]+$/, 1e3, "must be a path such as /health"),
      v5.transform((path) => path.startsWith("/") ? path : `/${path}`)
    ),
    "/health"
  ),
  dependencies: v5.optional(
    v5.pipe(listOf(Dependency, LIMITS.appDependencies, withProperty("name", "version")), distinct("name")),
    []
  ),
  settings: v5.optional(
    v5.pipe(listOf(SettingDefinition, LIMITS.appSettings, withProperty("key", "type")), distinct("key")),
    []
  ),
  resources: v5.optional(Resources, {}),
  volumes: v5.optional(
    v5.pipe(listOf(Volume, LIMITS.appVolumes, withProperty("name", "path")), distinct("name"), distinct("path")),
    []
  ),
  /** It runs somewhere of its developer's own, such as from source, and no node starts a container for it. */
  external: v5.optional(flag),
  /** False leaves it without a schema and a role of its own. */
  database: v5.optional(flag),
  permissions: v5.optional(listOf(AskedPermission, LIMITS.appPermissions, withProperty("object", "relation"))),
  api: v5.optional(Api),
  ui: v5.optional(Ui)
});
function patternCharacters(value2, name = "") {
  if (typeof value2 === "string") return /^(pattern|regex)$/.test(folded(name)) ? value2.length : 0;
  if (typeof value2 !== "object" || value2 === null) return 0;
  return Object.entries(value2).reduce((sum, [key, item]) => sum + patternCharacters(item, key), 0);
}
function readAppManifest(given) {
  if (jsonBytes(given) > LIMITS.appManifestBytes) {
    return [{ field: "manifest", message: `is over ${formatBytes(LIMITS.appManifestBytes)}` }];
  }
  if (patternCharacters(given) > LIMITS.appPatternCharacters) {
    return [{ field: "settings", message: `hold patterns of over ${LIMITS.appPatternCharacters} characters in all` }];
  }
  const { success, output, issues } = v5.safeParse(AppManifest, given, { abortPipeEarly: true });
  if (!success) return issues.map((issue) => ({ field: v5.getDotPath(issue) ?? "manifest", message: issue.message }));
  const isUnreachable = output.external && !output.api?.upstream && output.api?.routes.length;
  return isUnreachable ? [{ field: "api.upstream", message: "is required, since an external app has no container" }] : output;
}

// src/contracts/app-proxy.ts
var PROXY_PREFIX = "/api/apps/";
var proxyPath = (appName, path = "/") => `${PROXY_PREFIX}${appName}${path}`;
var JWKS_PATH = "/.well-known/jwks.json";
var IDENTITY_HEADER = "x-veranda-identity";
var IDENTITY_ALGORITHM = "EdDSA";
var IDENTITY_TYPE = "veranda-identity+jwt";
var PROXY_ERROR_HEADER = "x-veranda-error";

// src/sdk/clients/apps.ts
var STATUSES = {
  401: "UNAUTHENTICATED",
  403: "PERMISSION_DENIED",
  404: "NOT_FOUND",
  413: "RESOURCE_EXHAUSTED",
  429: "RESOURCE_EXHAUSTED",
  504: "DEADLINE_EXCEEDED"
};
function routeUrl(platform, appName, path) {
  const base = proxyPath(appName, "/");
  const url = new URL(base + path.replace(/^\//, ""), platform);
  if (v6.is(AppName, appName) && url.pathname.startsWith(base)) return url;
  const message = "Give an app's name, and a path inside its routes such as /notes.";
  throw new VerandaError("INVALID_INPUT", message, { status: "INVALID_ARGUMENT" });
}
function appsClient(platform) {
  return {
    async fetch(appName, path, init) {
      const response = await platform.fetch(routeUrl(platform.url, appName, path), init);
      const code = response.headers.get(PROXY_ERROR_HEADER);
      if (!code) return response;
      const refusal = await response.json().catch(() => void 0);
      throw new VerandaError(code, refusal?.errors[0].message ?? `Veranda refused the request to "${appName}".`, {
        status: STATUSES[response.status] ?? (response.status >= 500 ? "UNAVAILABLE" : "INVALID_ARGUMENT"),
        requestId: refusal?.errors[0].extensions.requestId
      });
    }
  };
}

// src/contracts/rpc/veranda/v1/activity_pb.ts
import { enumDesc as enumDesc2, fileDesc as fileDesc3, messageDesc as messageDesc3, serviceDesc } from "@bufbuild/protobuf/codegenv2";
import { file_google_protobuf_struct as file_google_protobuf_struct2 } from "@bufbuild/protobuf/wkt";

// src/contracts/rpc/veranda/v1/errors_pb.ts
import { fileDesc, messageDesc } from "@bufbuild/protobuf/codegenv2";
var file_veranda_v1_errors = /* @__PURE__ */ fileDesc("Chd2ZXJhbmRhL3YxL2Vycm9ycy5wcm90bxIKdmVyYW5kYS52MSIvCgtFcnJvclJlYXNvbhIMCgRjb2RlGAEgASgJEhIKCnJlcXVlc3RfaWQYAiABKAkiKgoKRmllbGRFcnJvchINCgVmaWVsZBgBIAEoCRINCgVlcnJvchgCIAEoCSJhCgdGYWlsdXJlEg4KBnN0YXR1cxgBIAEoCRIMCgRjb2RlGAIgASgJEg8KB21lc3NhZ2UYAyABKAkSJwoHZGV0YWlscxgEIAMoCzIWLnZlcmFuZGEudjEuRmllbGRFcnJvcmIGcHJvdG8z");
var ErrorReasonSchema = /* @__PURE__ */ messageDesc(file_veranda_v1_errors, 0);
var FieldErrorSchema = /* @__PURE__ */ messageDesc(file_veranda_v1_errors, 1);

// src/contracts/rpc/veranda/v1/replies_pb.ts
import { enumDesc, fileDesc as fileDesc2, messageDesc as messageDesc2 } from "@bufbuild/protobuf/codegenv2";
import { file_google_protobuf_struct } from "@bufbuild/protobuf/wkt";
var file_veranda_v1_replies = /* @__PURE__ */ fileDesc2("Chh2ZXJhbmRhL3YxL3JlcGxpZXMucHJvdG8SCnZlcmFuZGEudjEiZAoGT3JpZ2luEhAKCGFwcF9uYW1lGAEgASgJEg8KB3VzZXJfaWQYAiABKAkSFgoOd29ya3NwYWNlX3NsdWcYAyABKAkSEQoJd2ViYXBwX2lkGAQgASgJEgwKBHJvbGUYBSABKAki/wEKBVJlcGx5EhAKCGFwcF9uYW1lGAEgASgJEioKB291dGNvbWUYAiABKA4yGS52ZXJhbmRhLnYxLlJlcGx5Lk91dGNvbWUSJgoGcmVzdWx0GAMgASgLMhYuZ29vZ2xlLnByb3RvYnVmLlZhbHVlEiIKBWVycm9yGAQgASgLMhMudmVyYW5kYS52MS5GYWlsdXJlEhMKC2R1cmF0aW9uX21zGAUgASgNIlcKB091dGNvbWUSFwoTT1VUQ09NRV9VTlNQRUNJRklFRBAAEgYKAk9LEAESCgoGRkFJTEVEEAISDQoJVElNRURfT1VUEAMSEAoMRElTQ09OTkVDVEVEEARiBnByb3RvMw", [file_google_protobuf_struct, file_veranda_v1_errors]);
var Reply_Outcome = {
  /**
   * @generated from enum value: OUTCOME_UNSPECIFIED = 0;
   */
  OUTCOME_UNSPECIFIED: 0,
  /**
   * @generated from enum value: OK = 1;
   */
  OK: 1,
  /**
   * It answered with an error.
   *
   * @generated from enum value: FAILED = 2;
   */
  FAILED: 2,
  /**
   * @generated from enum value: TIMED_OUT = 3;
   */
  TIMED_OUT: 3,
  /**
   * Its stream ended before it answered.
   *
   * @generated from enum value: DISCONNECTED = 4;
   */
  DISCONNECTED: 4
};

// src/contracts/rpc/veranda/v1/activity_pb.ts
var file_veranda_v1_activity = /* @__PURE__ */ fileDesc3("Chl2ZXJhbmRhL3YxL2FjdGl2aXR5LnByb3RvEgp2ZXJhbmRhLnYxIoMCChhTdHJlYW1pbmdBY3Rpdml0eVJlcXVlc3QSNwoEdHlwZRgBIAEoDjIpLnZlcmFuZGEudjEuU3RyZWFtaW5nQWN0aXZpdHlSZXF1ZXN0LlR5cGUSFQoNYWN0aXZpdHlfbmFtZRgCIAEoCRIWCg5jb3JyZWxhdGlvbl9pZBgDIAEoCRImCgZyZXN1bHQYBCABKAsyFi5nb29nbGUucHJvdG9idWYuVmFsdWUSDQoFZXJyb3IYBSABKAkiSAoEVHlwZRIUChBUWVBFX1VOU1BFQ0lGSUVEEAASDAoIUkVHSVNURVIQARIOCgpVTlJFR0lTVEVSEAISDAoIUkVTUE9OU0UQAyLhAgoZU3RyZWFtaW5nQWN0aXZpdHlSZXNwb25zZRI4CgR0eXBlGAEgASgOMioudmVyYW5kYS52MS5TdHJlYW1pbmdBY3Rpdml0eVJlc3BvbnNlLlR5cGUSFQoNYWN0aXZpdHlfbmFtZRgCIAEoCRIWCg5jb3JyZWxhdGlvbl9pZBgDIAEoCRInCgdwYXlsb2FkGAQgASgLMhYuZ29vZ2xlLnByb3RvYnVmLlZhbHVlEiIKBm9yaWdpbhgFIAEoCzISLnZlcmFuZGEudjEuT3JpZ2luEhIKCnRpbWVvdXRfbXMYBiABKA0SIgoFZXJyb3IYByABKAsyEy52ZXJhbmRhLnYxLkZhaWx1cmUiVgoEVHlwZRIUChBUWVBFX1VOU1BFQ0lGSUVEEAASDgoKUkVHSVNURVJFRBABEgsKB1JFUVVFU1QQAhIJCgVFUlJPUhADEhAKDFVOUkVHSVNURVJFRBAEItoBCg9BY3Rpdml0eVJlcXVlc3QSFQoNYWN0aXZpdHlfbmFtZRgBIAEoCRInCgdwYXlsb2FkGAIgASgLMhYuZ29vZ2xlLnByb3RvYnVmLlZhbHVlEjQKB3JvdXRpbmcYAyABKA4yIy52ZXJhbmRhLnYxLkFjdGl2aXR5UmVxdWVzdC5Sb3V0aW5nEhIKCnRpbWVvdXRfbXMYBCABKA0iPQoHUm91dGluZxIXChNST1VUSU5HX1VOU1BFQ0lGSUVEEAASCgoGU0lOR0xFEAESDQoJQlJPQURDQVNUEAIiTgoQQWN0aXZpdHlSZXNwb25zZRIWCg5jb3JyZWxhdGlvbl9pZBgBIAEoCRIiCgdyZXBsaWVzGAIgAygLMhEudmVyYW5kYS52MS5SZXBseTK9AQoIQWN0aXZpdHkSYwoQUmVnaXN0ZXJBY3Rpdml0eRIkLnZlcmFuZGEudjEuU3RyZWFtaW5nQWN0aXZpdHlSZXF1ZXN0GiUudmVyYW5kYS52MS5TdHJlYW1pbmdBY3Rpdml0eVJlc3BvbnNlKAEwARJMCg9SZXF1ZXN0QWN0aXZpdHkSGy52ZXJhbmRhLnYxLkFjdGl2aXR5UmVxdWVzdBocLnZlcmFuZGEudjEuQWN0aXZpdHlSZXNwb25zZWIGcHJvdG8z", [file_google_protobuf_struct2, file_veranda_v1_errors, file_veranda_v1_replies]);
var StreamingActivityRequest_Type = {
  /**
   * @generated from enum value: TYPE_UNSPECIFIED = 0;
   */
  TYPE_UNSPECIFIED: 0,
  /**
   * @generated from enum value: REGISTER = 1;
   */
  REGISTER: 1,
  /**
   * @generated from enum value: UNREGISTER = 2;
   */
  UNREGISTER: 2,
  /**
   * @generated from enum value: RESPONSE = 3;
   */
  RESPONSE: 3
};
var StreamingActivityResponse_TypeSchema = /* @__PURE__ */ enumDesc2(file_veranda_v1_activity, 1, 0);
var ActivityRequest_Routing = {
  /**
   * The same as SINGLE.
   *
   * @generated from enum value: ROUTING_UNSPECIFIED = 0;
   */
  ROUTING_UNSPECIFIED: 0,
  /**
   * @generated from enum value: SINGLE = 1;
   */
  SINGLE: 1,
  /**
   * @generated from enum value: BROADCAST = 2;
   */
  BROADCAST: 2
};
var Activity = /* @__PURE__ */ serviceDesc(file_veranda_v1_activity, 0);

// src/sdk/platform/failures.ts
import { ConnectError } from "@connectrpc/connect";
import { codeFromHttpStatus, codeToString, errorFromJson } from "@connectrpc/connect/protocol-connect";
var problemsOf = (details) => details.map(({ field, error }) => ({ field, message: error }));
function fromFailure(failure2) {
  const { code = "UNKNOWN", status = "UNKNOWN", message = "Veranda gave no reason.", details = [] } = failure2 ?? {};
  return new VerandaError(code, message, { status, fields: problemsOf(details) });
}
function unreachable(url, error) {
  const reason = messageOf(error instanceof Error && error.cause ? error.cause : error);
  const message = `Cannot reach Veranda at ${url.origin} (${reason}). Start it, or set APPSERVER_HTTP_URL.`;
  return new VerandaError("UNREACHABLE", message, { status: "UNAVAILABLE" });
}
function fromConnect(url, thrown) {
  const error = ConnectError.from(thrown);
  if (error.cause instanceof VerandaError) return error.cause;
  const [reason] = error.findDetails(ErrorReasonSchema);
  if (!reason) return unreachable(url, error.rawMessage);
  return new VerandaError(reason.code, error.rawMessage, {
    status: codeToString(error.code).toUpperCase(),
    fields: problemsOf(error.findDetails(FieldErrorSchema)),
    requestId: reason.requestId
  });
}
function fromRefusedUpgrade(url, status, body) {
  const plain = new ConnectError(`HTTP ${status}`, codeFromHttpStatus(status));
  try {
    return fromConnect(url, errorFromJson(body, void 0, plain));
  } catch {
    return fromConnect(url, plain);
  }
}

// src/sdk/platform/json.ts
import { fromJson, toJson } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
var asJson = (value2) => JSON.parse(JSON.stringify(value2) ?? "null");
var toStruct = (value2) => asJson(value2);
var toValue = (value2) => fromJson(ValueSchema, asJson(value2));
var fromValue = (value2) => value2?.kind.case ? toJson(ValueSchema, value2) : null;

// src/sdk/clients/calls.ts
var MARGIN_MS = 1e4;
var FAILURES = {
  [Reply_Outcome.TIMED_OUT]: "TIMED_OUT",
  [Reply_Outcome.DISCONNECTED]: "DISCONNECTED"
};
function replyOf({ appName, durationMs, outcome, result, error }) {
  if (outcome === Reply_Outcome.OK) return { appName, durationMs, outcome: "OK", result: fromValue(result) };
  const { code, message } = fromFailure(error);
  return { appName, durationMs, outcome: FAILURES[outcome] ?? "FAILED", error: { code, message } };
}
function timing({ timeoutMs = LIMITS.defaultCallTimeoutMs } = {}) {
  if (timeoutMs > 0 && timeoutMs <= LIMITS.callTimeoutMs) {
    return { timeoutMs: Math.ceil(timeoutMs), whole: { timeoutMs: Math.ceil(timeoutMs) + MARGIN_MS } };
  }
  const message = `timeoutMs must be from 1 to ${LIMITS.callTimeoutMs}.`;
  throw new VerandaError("INVALID_INPUT", message, { status: "INVALID_ARGUMENT" });
}
function hooksClient(platform, listeners) {
  return {
    on: (name, listener) => listeners.add(name, listener),
    async trigger(hookName, payload, options) {
      const { timeoutMs, whole } = timing(options);
      const { replies } = await platform.hooks.triggerHook({ hookName, payload: toValue(payload), timeoutMs }, whole);
      return replies.map(replyOf);
    }
  };
}
function activitiesClient(platform, handlers) {
  async function ask(routing, activityName, payload, options) {
    const { timeoutMs, whole } = timing(options);
    const request = { activityName, routing, payload: toValue(payload), timeoutMs };
    return (await platform.activity.requestActivity(request, whole)).replies;
  }
  return {
    handle: (name, handler) => handlers.add(name, handler),
    async request(name, payload, options) {
      const [reply] = await ask(ActivityRequest_Routing.SINGLE, name, payload, options);
      if (reply?.outcome === Reply_Outcome.OK) return fromValue(reply.result);
      throw fromFailure(reply?.error);
    },
    async broadcast(name, payload, options) {
      return (await ask(ActivityRequest_Routing.BROADCAST, name, payload, options)).map(replyOf);
    }
  };
}

// src/contracts/rpc/veranda/v1/hooks_pb.ts
import { enumDesc as enumDesc3, fileDesc as fileDesc4, messageDesc as messageDesc4, serviceDesc as serviceDesc2 } from "@bufbuild/protobuf/codegenv2";
import { file_google_protobuf_struct as file_google_protobuf_struct3 } from "@bufbuild/protobuf/wkt";
var file_veranda_v1_hooks = /* @__PURE__ */ fileDesc4("ChZ2ZXJhbmRhL3YxL2hvb2tzLnByb3RvEgp2ZXJhbmRhLnYxIocCChxTdHJlYW1pbmdIb29rTGlzdGVuZXJSZXF1ZXN0EjsKBHR5cGUYASABKA4yLS52ZXJhbmRhLnYxLlN0cmVhbWluZ0hvb2tMaXN0ZW5lclJlcXVlc3QuVHlwZRIRCglob29rX25hbWUYAiABKAkSFgoOY29ycmVsYXRpb25faWQYAyABKAkSJgoGcmVzdWx0GAQgASgLMhYuZ29vZ2xlLnByb3RvYnVmLlZhbHVlEg0KBWVycm9yGAUgASgJIkgKBFR5cGUSFAoQVFlQRV9VTlNQRUNJRklFRBAAEgwKCFJFR0lTVEVSEAESDgoKVU5SRUdJU1RFUhACEgwKCFJFU1BPTlNFEAMi5QIKHVN0cmVhbWluZ0hvb2tMaXN0ZW5lclJlc3BvbnNlEjwKBHR5cGUYASABKA4yLi52ZXJhbmRhLnYxLlN0cmVhbWluZ0hvb2tMaXN0ZW5lclJlc3BvbnNlLlR5cGUSEQoJaG9va19uYW1lGAIgASgJEhYKDmNvcnJlbGF0aW9uX2lkGAMgASgJEicKB3BheWxvYWQYBCABKAsyFi5nb29nbGUucHJvdG9idWYuVmFsdWUSIgoGb3JpZ2luGAUgASgLMhIudmVyYW5kYS52MS5PcmlnaW4SEgoKdGltZW91dF9tcxgGIAEoDRIiCgVlcnJvchgHIAEoCzITLnZlcmFuZGEudjEuRmFpbHVyZSJWCgRUeXBlEhQKEFRZUEVfVU5TUEVDSUZJRUQQABIOCgpSRUdJU1RFUkVEEAESCwoHVFJJR0dFUhACEgkKBUVSUk9SEAMSEAoMVU5SRUdJU1RFUkVEEAQiZAoSSG9va1RyaWdnZXJSZXF1ZXN0EhEKCWhvb2tfbmFtZRgBIAEoCRInCgdwYXlsb2FkGAIgASgLMhYuZ29vZ2xlLnByb3RvYnVmLlZhbHVlEhIKCnRpbWVvdXRfbXMYAyABKA0iUQoTVHJpZ2dlckhvb2tSZXNwb25zZRIWCg5jb3JyZWxhdGlvbl9pZBgBIAEoCRIiCgdyZXBsaWVzGAIgAygLMhEudmVyYW5kYS52MS5SZXBseTK2AQoFSG9va3MSXQoCT24SKC52ZXJhbmRhLnYxLlN0cmVhbWluZ0hvb2tMaXN0ZW5lclJlcXVlc3QaKS52ZXJhbmRhLnYxLlN0cmVhbWluZ0hvb2tMaXN0ZW5lclJlc3BvbnNlKAEwARJOCgtUcmlnZ2VySG9vaxIeLnZlcmFuZGEudjEuSG9va1RyaWdnZXJSZXF1ZXN0Gh8udmVyYW5kYS52MS5UcmlnZ2VySG9va1Jlc3BvbnNlYgZwcm90bzM", [file_google_protobuf_struct3, file_veranda_v1_errors, file_veranda_v1_replies]);
var StreamingHookListenerRequest_Type = {
  /**
   * @generated from enum value: TYPE_UNSPECIFIED = 0;
   */
  TYPE_UNSPECIFIED: 0,
  /**
   * @generated from enum value: REGISTER = 1;
   */
  REGISTER: 1,
  /**
   * @generated from enum value: UNREGISTER = 2;
   */
  UNREGISTER: 2,
  /**
   * @generated from enum value: RESPONSE = 3;
   */
  RESPONSE: 3
};
var StreamingHookListenerResponse_TypeSchema = /* @__PURE__ */ enumDesc3(file_veranda_v1_hooks, 1, 0);
var Hooks = /* @__PURE__ */ serviceDesc2(file_veranda_v1_hooks, 0);

// src/sdk/clients/dialects.ts
var dialect = (given) => given;
var HOOKS = dialect({
  noun: "hook",
  method: Hooks.method.on,
  write: ({ type, name, ...rest }) => ({
    ...rest,
    hookName: name,
    type: StreamingHookListenerRequest_Type[type]
  }),
  read: ({ type, hookName, ...rest }) => ({
    ...rest,
    name: hookName,
    type: StreamingHookListenerResponse_TypeSchema.value[type]?.name
  })
});
var ACTIVITIES = dialect({
  noun: "activity",
  method: Activity.method.registerActivity,
  write: ({ type, name, ...rest }) => ({
    ...rest,
    activityName: name,
    type: StreamingActivityRequest_Type[type]
  }),
  read: ({ type, activityName, ...rest }) => ({
    ...rest,
    name: activityName,
    type: StreamingActivityResponse_TypeSchema.value[type]?.name
  })
});

// src/sdk/clients/listeners.ts
import { EventEmitter, once } from "node:events";
import * as v7 from "valibot";

// src/sdk/platform/stream.ts
import {
  create,
  fromBinary,
  toBinary
} from "@bufbuild/protobuf";

// src/sdk/backoff.ts
import { setTimeout as sleep } from "node:timers/promises";
function backoffMs(failures, { firstMs = 250, longestMs = 15e3 } = {}, random = Math.random()) {
  return Math.min(longestMs, firstMs * 2 ** failures) * (1 + random) / 2;
}
var pause = (ms, signal) => sleep(ms, void 0, { signal }).catch(() => {
});

// src/sdk/platform/socket.ts
import { globalAgent } from "node:https";
import { json } from "node:stream/consumers";
import { WebSocket } from "ws";

// src/contracts/app-streams.ts
var STREAM_PING = "ping";

// src/sdk/platform/socket.ts
var PING_MS = 1e4;
var HANDSHAKE_MS = 15e3;
var lost = (cause) => new VerandaError("DISCONNECTED", `The connection to Veranda was lost (${cause}).`, { status: "UNAVAILABLE" });
function openSocket({ platform, reconnect: { pingMs = PING_MS } }, path, on) {
  const url = new URL(path, platform.url);
  const socket = new WebSocket(url, {
    headers: platform.sign("GET", url),
    handshakeTimeout: HANDSHAKE_MS,
    // The global agent is the one that follows NODE_USE_ENV_PROXY.
    agent: url.protocol === "https:" ? globalAgent : void 0
  });
  let cause;
  let pinger;
  let isHeard = true;
  function end(error) {
    cause ??= error;
    socket.terminate();
  }
  function ping() {
    if (isHeard) socket.send(STREAM_PING);
    else end(lost("a ping went unanswered"));
    isHeard = false;
  }
  socket.on("open", () => {
    pinger = setInterval(() => setImmediate(ping), pingMs);
    on.open();
  });
  socket.on("message", (data, isBinary) => {
    isHeard = true;
    try {
      if (isBinary) on.frame(data);
    } catch {
      end(lost("a message could not be read"));
    }
  });
  socket.on("unexpected-response", async (_, response) => {
    const body = await json(response).catch(() => null);
    end(fromRefusedUpgrade(platform.url, response.statusCode ?? 0, body));
  });
  socket.on("error", (error) => end(unreachable(platform.url, error)));
  const ended = new Promise((resolve5) => {
    socket.on("close", (code, reason) => {
      clearInterval(pinger);
      resolve5(cause ?? lost(reason.toString() || `code ${code}`));
    });
  });
  return {
    ended,
    send(frame) {
      if (socket.readyState === WebSocket.OPEN) socket.send(frame);
    },
    close() {
      socket.close(1e3);
      setTimeout(() => socket.terminate(), 1e3).unref();
    }
  };
}

// src/sdk/platform/stream.ts
var SOUND_MS = 5e3;
async function keepStream(link, method, signal, events) {
  let failures = 0;
  let lastCause;
  async function connect() {
    await events.prepare?.();
    signal.throwIfAborted();
    let failure2;
    let openedAt = Number.POSITIVE_INFINITY;
    const connection = {
      send: (message) => socket.send(toBinary(method.input, create(method.input, message))),
      fail(error) {
        failure2 ??= error;
        socket.close();
      }
    };
    const socket = openSocket(link, `/${method.parent.typeName}/${method.name}`, {
      open() {
        openedAt = performance.now();
        events.open(connection);
      },
      frame: (bytes) => events.message(fromBinary(method.output, bytes), connection)
    });
    signal.addEventListener("abort", socket.close);
    const cause = await socket.ended;
    signal.removeEventListener("abort", socket.close);
    if (performance.now() - openedAt > SOUND_MS) [failures, lastCause] = [0, void 0];
    return failure2 ?? cause;
  }
  while (!signal.aborted) {
    const error = await connect().catch((thrown) => thrown);
    if (signal.aborted) return;
    events.end(error, messageOf(error) !== lastCause);
    lastCause = messageOf(error);
    await pause(backoffMs(failures++, link.reconnect), signal);
  }
}

// src/sdk/clients/answer.ts
async function answerCall({ logger, secrets }, listener, heard) {
  const { name, correlationId, timeoutMs } = heard;
  const reply = { type: "RESPONSE", name, correlationId };
  if (!listener) return { ...reply, error: `It no longer takes "${name}".` };
  const { $typeName: _, ...given } = heard.origin ?? { $typeName: "" };
  const origin = Object.fromEntries(Object.entries(given).filter(([, value2]) => value2 !== ""));
  try {
    const call = { name, correlationId, origin, signal: AbortSignal.timeout(timeoutMs) };
    const result = await listener(fromValue(heard.payload), call);
    if (Buffer.byteLength(JSON.stringify(result) ?? "") > LIMITS.callPayloadBytes) {
      throw new Error(`Its result is over ${formatBytes(LIMITS.callPayloadBytes)}. Return less.`);
    }
    return { ...reply, result: toValue(result) };
  } catch (error) {
    logger.error(`The listener of "${name}" failed.`, { correlationId, error });
    const message = secrets.hideIn(messageOf(error)).slice(0, LIMITS.callErrorLength).toWellFormed();
    return { ...reply, error: message || "It failed." };
  }
}

// src/sdk/clients/listeners.ts
var Listeners = class {
  #link;
  #dialect;
  #listeners = /* @__PURE__ */ new Map();
  /** The names whose REGISTER or UNREGISTER the platform has yet to answer. */
  #unanswered = /* @__PURE__ */ new Set();
  #changes = new EventEmitter();
  #closing = new AbortController();
  #callsUnderWay = 0;
  #connection;
  #stream;
  #isInstalled = false;
  constructor(link, dialect2) {
    this.#link = link;
    this.#dialect = dialect2;
  }
  add(name, listener) {
    const { issues } = v7.safeParse(v7.pipe(CallName, v7.value(name, "must have no spaces")), name);
    if (issues) throw new VerandaError("INVALID_INPUT", `The ${this.#dialect.noun}'s name ${issues[0].message}.`);
    if (!this.#listeners.has(name)) this.#ask("REGISTER", name);
    this.#listeners.set(name, listener);
    this.#connect();
    return () => {
      if (this.#listeners.get(name) !== listener) return;
      this.#listeners.delete(name);
      this.#ask("UNREGISTER", name);
    };
  }
  /** Only an installed app holds permissions. The platform suspends its names, and resumes them, by itself. */
  set isInstalled(isInstalled) {
    this.#isInstalled = isInstalled;
    this.#connect();
  }
  /** Resolves once the platform has taken or refused every name. */
  registered() {
    const isDone = () => !this.#stream || this.#connection !== void 0 && this.#unanswered.size === 0;
    return this.#until(isDone, this.#link.signal);
  }
  /** Takes no more calls, answers those under way until the deadline, and closes. */
  async drain(deadline) {
    for (const name of this.#listeners.keys()) this.#ask("UNREGISTER", name);
    await this.#until(() => this.#unanswered.size === 0 && this.#callsUnderWay === 0, deadline);
    this.#closing.abort();
    await this.#stream;
  }
  async #until(isDone, signal) {
    while (!isDone() && !signal.aborted) await once(this.#changes, "change", { signal }).catch(() => {
    });
  }
  #ask(type, name) {
    if (!this.#connection || type === "REGISTER" && this.#link.signal.aborted) return;
    this.#unanswered.add(name);
    this.#connection.send(this.#dialect.write({ type, name }));
  }
  #connect() {
    const { logger, signal } = this.#link;
    if (this.#stream || !this.#isInstalled || this.#listeners.size === 0 || signal.aborted) return;
    this.#stream = keepStream(this.#link, this.#dialect.method, this.#closing.signal, {
      open: (connection) => {
        this.#connection = connection;
        for (const name of this.#listeners.keys()) this.#ask("REGISTER", name);
        this.#changes.emit("change");
      },
      message: (message, connection) => void this.#hear(this.#dialect.read(message), connection),
      end: (error, isNews) => {
        this.#connection = void 0;
        this.#unanswered.clear();
        this.#changes.emit("change");
        if (isNews) logger.warn(`${messageOf(error)} The ${this.#dialect.noun} stream will connect again.`);
      }
    });
  }
  async #hear(heard, connection) {
    const { type, name } = heard;
    const { logger } = this.#link;
    if (type === "TRIGGER" || type === "REQUEST") {
      this.#callsUnderWay++;
      connection.send(this.#dialect.write(await answerCall(this.#link, this.#listeners.get(name), heard)));
      this.#callsUnderWay--;
    } else if (type === "ERROR" && !name) connection.fail(fromFailure(heard.error));
    else {
      this.#unanswered.delete(name);
      const what = `the ${this.#dialect.noun} "${name}"`;
      if (type === "REGISTERED") logger.info(`Listening for ${what}.`);
      if (type === "ERROR") logger.warn(`Not listening for ${what}. ${fromFailure(heard.error).message}`);
    }
    this.#changes.emit("change");
  }
};

// src/sdk/clients/settings.ts
import { isDeepStrictEqual } from "node:util";
var LiveSettings = class {
  #link;
  #listeners = /* @__PURE__ */ new Set();
  #values;
  sensitiveKeys = [];
  constructor(link) {
    this.#link = link;
  }
  all() {
    if (this.#values) return this.#values;
    throw new VerandaError("NOT_REGISTERED", "Settings arrive with the registration. Read them from onRegister on.");
  }
  get(key) {
    return Object.hasOwn(this.all(), key) ? this.all()[key] : void 0;
  }
  onChange(listener) {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
  async update(values) {
    this.#hide(values);
    const [given, before] = [toStruct(values), this.#values];
    const { values: stored = {} } = await this.#link.platform.settings.updateSettings({ values: given });
    if (!before) return;
    const next = { ...this.all() };
    for (const [key, value2] of Object.entries(given)) {
      if (!isDeepStrictEqual(before[key], next[key])) continue;
      if (!Object.hasOwn(stored, key)) delete next[key];
      else if (!this.sensitiveKeys.includes(key)) next[key] = stored[key];
      else if (value2 !== null && value2 !== MASK) next[key] = value2;
    }
    this.receive(next);
  }
  receive(values) {
    this.#hide(values);
    const before = this.#values;
    const now = Object.freeze(values);
    this.#values = now;
    const changed = Object.keys({ ...before, ...now }).filter((key) => !isDeepStrictEqual(before?.[key], now[key]));
    if (!before || changed.length === 0) return;
    const { logger } = this.#link;
    logger.info("Settings have changed.", { keys: changed });
    for (const listener of this.#listeners) {
      attempt(() => listener(now, changed)).catch((error) => logger.error("A settings listener failed.", { error }));
    }
  }
  #hide(values) {
    for (const key of this.sensitiveKeys) this.#link.secrets.add(values[key]);
  }
};

// src/sdk/logger.ts
import { inspect } from "node:util";
var LEVELS = ["debug", "info", "warn", "error"];
var HIDDEN = "[hidden]";
var SECRET_NAME = /password|secret|token$|authorization|cookie|private.?key|api.?key|signature/i;
var SECRET_TEXT = /-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]*(-----END [A-Z ]*-----)?|\beyJ[\w-]+\.[\w-]+\.[\w-]+/g;
var SHORTEST_SECRET = 4;
var DEEPEST = 8;
var Secrets = class {
  #texts = /* @__PURE__ */ new Set();
  add(value2) {
    if (typeof value2 === "object" && value2 !== null) for (const item of Object.values(value2)) this.add(item);
    else if (typeof value2 === "string" || typeof value2 === "number") {
      if (String(value2).length >= SHORTEST_SECRET) this.#texts.add(String(value2));
    }
  }
  hideIn(text) {
    const longestFirst = [...this.#texts].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text.replace(SECRET_TEXT, HIDDEN));
  }
  /** A copy that JSON can hold. */
  shown(value2, depth = 0) {
    if (typeof value2 === "string" || typeof value2 === "bigint") return this.hideIn(String(value2));
    if (typeof value2 !== "object" || value2 === null) return this.#texts.has(String(value2)) ? HIDDEN : value2;
    if (depth === DEEPEST) return "[too deep]";
    if (value2 instanceof Date || value2 instanceof URL) return this.shown(value2.toJSON());
    if (ArrayBuffer.isView(value2)) return `[${value2.byteLength} bytes]`;
    if (value2 instanceof VerandaError) return this.hideIn(`${value2.code}: ${value2.message}`);
    if (value2 instanceof Error) {
      const cause = value2.cause instanceof Error ? `
Caused by ${this.shown(value2.cause, depth + 1)}` : "";
      return this.hideIn(value2.stack ?? value2.message) + cause;
    }
    if (Array.isArray(value2) || value2 instanceof Set) return [...value2].map((item) => this.shown(item, depth + 1));
    const entries = value2 instanceof Map || value2 instanceof Headers ? [...value2] : Object.entries(value2);
    return Object.fromEntries(
      entries.map(([name, item]) => [name, SECRET_NAME.test(name) ? HIDDEN : this.shown(item, depth + 1)])
    );
  }
};
function forPeople(level, message, fields) {
  const text = (value2) => typeof value2 === "string" ? value2 : inspect(value2, { depth: DEEPEST });
  const pairs = Object.entries(fields).map(([name, value2]) => ` ${name}=${text(value2)}`);
  const line = `${(/* @__PURE__ */ new Date()).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${message}${pairs.join("")}`;
  return line.replace(new RegExp("\\p{Cc}", "gu"), (control) => control === "\n" ? "\n    " : "\uFFFD");
}
function createLogger({ level: given, isJson, secrets, write }) {
  const least = LEVELS.find((level) => level === given?.toLowerCase()) ?? "info";
  const at = (level) => (text, more = {}) => {
    if (LEVELS.indexOf(level) < LEVELS.indexOf(least)) return;
    const message = String(secrets.shown(text));
    const fields = secrets.shown(more instanceof Error ? { error: more } : { ...more });
    const own = { time: (/* @__PURE__ */ new Date()).toISOString(), level, message };
    write(isJson ? JSON.stringify({ ...own, ...fields, ...own }) : forPeople(level, message, fields));
  };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

// src/sdk/platform/platform.ts
import { createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";

// src/contracts/app-signature.ts
import { Buffer as Buffer2 } from "node:buffer";
import { createHash as createHash3, randomUUID, sign as sign2 } from "node:crypto";
var SIGNATURE_HEADERS = {
  name: "x-app-name",
  timestamp: "x-app-timestamp",
  nonce: "x-app-nonce",
  signature: "x-app-signature"
};
function textToSign({ name, method, url, timestamp, nonce, body }) {
  const bodyHash = createHash3("sha256").update(body).digest("hex");
  const parts = [name, method.toUpperCase(), url.host, url.pathname, url.search.slice(1), timestamp, nonce, bodyHash];
  return Buffer2.from(["veranda-request-v1", ...parts].join("\n"));
}
function signatureHeaders(privateKey, request) {
  const parts = { timestamp: String(Date.now()), nonce: randomUUID(), ...request };
  return {
    [SIGNATURE_HEADERS.name]: parts.name,
    [SIGNATURE_HEADERS.timestamp]: parts.timestamp,
    [SIGNATURE_HEADERS.nonce]: parts.nonce,
    [SIGNATURE_HEADERS.signature]: Buffer2.from(sign2("sha256", textToSign(parts), privateKey)).toString("base64")
  };
}

// src/contracts/rpc/veranda/v1/marketplace_pb.ts
import { enumDesc as enumDesc4, fileDesc as fileDesc5, messageDesc as messageDesc5, serviceDesc as serviceDesc3 } from "@bufbuild/protobuf/codegenv2";
import { file_google_protobuf_struct as file_google_protobuf_struct4 } from "@bufbuild/protobuf/wkt";
var file_veranda_v1_marketplace = /* @__PURE__ */ fileDesc5("Chx2ZXJhbmRhL3YxL21hcmtldHBsYWNlLnByb3RvEgp2ZXJhbmRhLnYxIhUKE0FwcFNpZ25hdHVyZVJlcXVlc3QiTAoUQXBwU2lnbmF0dXJlUmVzcG9uc2USDQoFdmFsaWQYASABKAgSEAoIYXBwX25hbWUYAiABKAkSEwoLZmluZ2VycHJpbnQYAyABKAkiLwoYU3VibWl0Q2VydGlmaWNhdGVSZXF1ZXN0EhMKC2NlcnRpZmljYXRlGAEgASgJIkIKGVN1Ym1pdENlcnRpZmljYXRlUmVzcG9uc2USEAoIYXBwcm92ZWQYASABKAgSEwoLZmluZ2VycHJpbnQYAiABKAkiVgoSUmVnaXN0ZXJBcHBSZXF1ZXN0EikKCG1hbmlmZXN0GAEgASgLMhcuZ29vZ2xlLnByb3RvYnVmLlN0cnVjdBIVCg1kZXBsb3ltZW50X2lkGAIgASgJIlwKDFJlZ2lzdHJhdGlvbhIOCgZhcHBfaWQYASABKAkSIwoFc3RhdGUYAiABKA4yFC52ZXJhbmRhLnYxLkFwcFN0YXRlEhcKD2F3YWl0c19hcHByb3ZhbBgDIAEoCCK3AQoTU3RyZWFtaW5nQXBwUmVxdWVzdBIyCgR0eXBlGAEgASgOMiQudmVyYW5kYS52MS5TdHJlYW1pbmdBcHBSZXF1ZXN0LlR5cGUSKQoIbWFuaWZlc3QYAiABKAsyFy5nb29nbGUucHJvdG9idWYuU3RydWN0EhUKDWRlcGxveW1lbnRfaWQYAyABKAkiKgoEVHlwZRIUChBUWVBFX1VOU1BFQ0lGSUVEEAASDAoIUkVHSVNURVIQASKtAgoUU3RyZWFtaW5nQXBwUmVzcG9uc2USMwoEdHlwZRgBIAEoDjIlLnZlcmFuZGEudjEuU3RyZWFtaW5nQXBwUmVzcG9uc2UuVHlwZRIuCgxyZWdpc3RyYXRpb24YAiABKAsyGC52ZXJhbmRhLnYxLlJlZ2lzdHJhdGlvbhIpCghzZXR0aW5ncxgDIAEoCzIXLmdvb2dsZS5wcm90b2J1Zi5TdHJ1Y3QSIgoFZXJyb3IYBCABKAsyEy52ZXJhbmRhLnYxLkZhaWx1cmUiYQoEVHlwZRIUChBUWVBFX1VOU1BFQ0lGSUVEEAASDgoKUkVHSVNURVJFRBABEgsKB0lOU1RBTEwQAhINCglVTklOU1RBTEwQAxIMCghTRVRUSU5HUxAEEgkKBUVSUk9SEAUiLgoKUGVybWlzc2lvbhIQCghyZWxhdGlvbhgBIAEoCRIOCgZvYmplY3QYAiABKAkiJQoRQXBwSW5zdGFsbFJlcXVlc3QSEAoIYXBwX25hbWUYASABKAkiPwoTVW5pbnN0YWxsQXBwUmVxdWVzdBIQCghhcHBfbmFtZRgBIAEoCRIWCg5kZWxldGVfdm9sdW1lcxgCIAEoCCKXAQoQQXBwU3RhdGVSZXNwb25zZRIOCgZhcHBfaWQYASABKAkSEAoIYXBwX25hbWUYAiABKAkSDwoHdmVyc2lvbhgDIAEoCRIjCgVzdGF0ZRgEIAEoDjIULnZlcmFuZGEudjEuQXBwU3RhdGUSKwoLcGVybWlzc2lvbnMYBSADKAsyFi52ZXJhbmRhLnYxLlBlcm1pc3Npb24iWQoFQXNzZXQSDAoEbmFtZRgBIAEoCRIRCgltaW1lX3R5cGUYAiABKAkSDgoGc2hhMjU2GAMgASgJEgwKBHNpemUYBCABKA0SEQoJc2lnbmF0dXJlGAUgASgMIjkKFFB1Ymxpc2hBc3NldHNSZXF1ZXN0EiEKBmFzc2V0cxgBIAMoCzIRLnZlcmFuZGEudjEuQXNzZXQiSQoVUHVibGlzaEFzc2V0c1Jlc3BvbnNlEg8KB21pc3NpbmcYASADKAkSDgoGYnVuZGxlGAIgASgJEg8KB3NraXBwZWQYAyADKAkiSAoSVXBsb2FkQXNzZXRSZXF1ZXN0EiAKBWFzc2V0GAEgASgLMhEudmVyYW5kYS52MS5Bc3NldBIQCghjb250ZW50cxgCIAEoDCIVChNVcGxvYWRBc3NldFJlc3BvbnNlIhQKEkdldERhdGFiYXNlUmVxdWVzdCKKAQoTR2V0RGF0YWJhc2VSZXNwb25zZRJBCgl2YXJpYWJsZXMYASADKAsyLi52ZXJhbmRhLnYxLkdldERhdGFiYXNlUmVzcG9uc2UuVmFyaWFibGVzRW50cnkaMAoOVmFyaWFibGVzRW50cnkSCwoDa2V5GAEgASgJEg0KBXZhbHVlGAIgASgJOgI4ASpVCghBcHBTdGF0ZRIZChVBUFBfU1RBVEVfVU5TUEVDSUZJRUQQABIOCgpSRUdJU1RFUkVEEAESDQoJSU5TVEFMTEVEEAISDwoLVU5JTlNUQUxMRUQQAzL0BQoLTWFya2V0cGxhY2USVgoRVmFsaWRhdGVTaWduYXR1cmUSHy52ZXJhbmRhLnYxLkFwcFNpZ25hdHVyZVJlcXVlc3QaIC52ZXJhbmRhLnYxLkFwcFNpZ25hdHVyZVJlc3BvbnNlEmAKEVN1Ym1pdENlcnRpZmljYXRlEiQudmVyYW5kYS52MS5TdWJtaXRDZXJ0aWZpY2F0ZVJlcXVlc3QaJS52ZXJhbmRhLnYxLlN1Ym1pdENlcnRpZmljYXRlUmVzcG9uc2USRwoLUmVnaXN0ZXJBcHASHi52ZXJhbmRhLnYxLlJlZ2lzdGVyQXBwUmVxdWVzdBoYLnZlcmFuZGEudjEuUmVnaXN0cmF0aW9uElIKCVN1YnNjcmliZRIfLnZlcmFuZGEudjEuU3RyZWFtaW5nQXBwUmVxdWVzdBogLnZlcmFuZGEudjEuU3RyZWFtaW5nQXBwUmVzcG9uc2UoATABEkkKCkluc3RhbGxBcHASHS52ZXJhbmRhLnYxLkFwcEluc3RhbGxSZXF1ZXN0GhwudmVyYW5kYS52MS5BcHBTdGF0ZVJlc3BvbnNlEk0KDFVuaW5zdGFsbEFwcBIfLnZlcmFuZGEudjEuVW5pbnN0YWxsQXBwUmVxdWVzdBocLnZlcmFuZGEudjEuQXBwU3RhdGVSZXNwb25zZRJUCg1QdWJsaXNoQXNzZXRzEiAudmVyYW5kYS52MS5QdWJsaXNoQXNzZXRzUmVxdWVzdBohLnZlcmFuZGEudjEuUHVibGlzaEFzc2V0c1Jlc3BvbnNlEk4KC1VwbG9hZEFzc2V0Eh4udmVyYW5kYS52MS5VcGxvYWRBc3NldFJlcXVlc3QaHy52ZXJhbmRhLnYxLlVwbG9hZEFzc2V0UmVzcG9uc2USTgoLR2V0RGF0YWJhc2USHi52ZXJhbmRhLnYxLkdldERhdGFiYXNlUmVxdWVzdBofLnZlcmFuZGEudjEuR2V0RGF0YWJhc2VSZXNwb25zZWIGcHJvdG8z", [file_google_protobuf_struct4, file_veranda_v1_errors]);
var StreamingAppRequest_Type = {
  /**
   * @generated from enum value: TYPE_UNSPECIFIED = 0;
   */
  TYPE_UNSPECIFIED: 0,
  /**
   * @generated from enum value: REGISTER = 1;
   */
  REGISTER: 1
};
var StreamingAppResponse_Type = {
  /**
   * @generated from enum value: TYPE_UNSPECIFIED = 0;
   */
  TYPE_UNSPECIFIED: 0,
  /**
   * @generated from enum value: REGISTERED = 1;
   */
  REGISTERED: 1,
  /**
   * @generated from enum value: INSTALL = 2;
   */
  INSTALL: 2,
  /**
   * @generated from enum value: UNINSTALL = 3;
   */
  UNINSTALL: 3,
  /**
   * @generated from enum value: SETTINGS = 4;
   */
  SETTINGS: 4,
  /**
   * @generated from enum value: ERROR = 5;
   */
  ERROR: 5
};
var AppState = {
  /**
   * @generated from enum value: APP_STATE_UNSPECIFIED = 0;
   */
  APP_STATE_UNSPECIFIED: 0,
  /**
   * @generated from enum value: REGISTERED = 1;
   */
  REGISTERED: 1,
  /**
   * @generated from enum value: INSTALLED = 2;
   */
  INSTALLED: 2,
  /**
   * @generated from enum value: UNINSTALLED = 3;
   */
  UNINSTALLED: 3
};
var Marketplace = /* @__PURE__ */ serviceDesc3(file_veranda_v1_marketplace, 0);

// src/contracts/rpc/veranda/v1/settings_pb.ts
import { fileDesc as fileDesc6, messageDesc as messageDesc6, serviceDesc as serviceDesc4 } from "@bufbuild/protobuf/codegenv2";
import { file_google_protobuf_struct as file_google_protobuf_struct5 } from "@bufbuild/protobuf/wkt";
var file_veranda_v1_settings = /* @__PURE__ */ fileDesc6("Chl2ZXJhbmRhL3YxL3NldHRpbmdzLnByb3RvEgp2ZXJhbmRhLnYxIlkKF1JlZ2lzdGVyU2V0dGluZ3NSZXF1ZXN0EhAKCGFwcF9uYW1lGAEgASgJEiwKC2RlZmluaXRpb25zGAIgAygLMhcuZ29vZ2xlLnByb3RvYnVmLlN0cnVjdCJIChhSZWdpc3RlclNldHRpbmdzUmVzcG9uc2USLAoLZGVmaW5pdGlvbnMYASADKAsyFy5nb29nbGUucHJvdG9idWYuU3RydWN0IlIKFVVwZGF0ZVNldHRpbmdzUmVxdWVzdBIQCghhcHBfbmFtZRgBIAEoCRInCgZ2YWx1ZXMYAiABKAsyFy5nb29nbGUucHJvdG9idWYuU3RydWN0IkEKFlVwZGF0ZVNldHRpbmdzUmVzcG9uc2USJwoGdmFsdWVzGAEgASgLMhcuZ29vZ2xlLnByb3RvYnVmLlN0cnVjdCImChJHZXRTZXR0aW5nc1JlcXVlc3QSEAoIYXBwX25hbWUYASABKAkibAoTR2V0U2V0dGluZ3NSZXNwb25zZRInCgZ2YWx1ZXMYASABKAsyFy5nb29nbGUucHJvdG9idWYuU3RydWN0EiwKC2RlZmluaXRpb25zGAIgAygLMhcuZ29vZ2xlLnByb3RvYnVmLlN0cnVjdCI3ChZHZXRTZXR0aW5nVmFsdWVSZXF1ZXN0EhAKCGFwcF9uYW1lGAEgASgJEgsKA2tleRgCIAEoCSJ+ChdHZXRTZXR0aW5nVmFsdWVSZXNwb25zZRILCgNrZXkYASABKAkSDAoEdHlwZRgCIAEoCRIlCgV2YWx1ZRgDIAEoCzIWLmdvb2dsZS5wcm90b2J1Zi5WYWx1ZRIOCgZpc19zZXQYBCABKAgSEQoJaXNfbWFza2VkGAUgASgIIjMKH1ZhbGlkYXRlUmVxdWlyZWRTZXR0aW5nc1JlcXVlc3QSEAoIYXBwX25hbWUYASABKAkiQgogVmFsaWRhdGVSZXF1aXJlZFNldHRpbmdzUmVzcG9uc2USDQoFdmFsaWQYASABKAgSDwoHbWlzc2luZxgCIAMoCSIpChVEZWxldGVTZXR0aW5nc1JlcXVlc3QSEAoIYXBwX25hbWUYASABKAkiGAoWRGVsZXRlU2V0dGluZ3NSZXNwb25zZTK+BAoIU2V0dGluZ3MSXQoQUmVnaXN0ZXJTZXR0aW5ncxIjLnZlcmFuZGEudjEuUmVnaXN0ZXJTZXR0aW5nc1JlcXVlc3QaJC52ZXJhbmRhLnYxLlJlZ2lzdGVyU2V0dGluZ3NSZXNwb25zZRJXCg5VcGRhdGVTZXR0aW5ncxIhLnZlcmFuZGEudjEuVXBkYXRlU2V0dGluZ3NSZXF1ZXN0GiIudmVyYW5kYS52MS5VcGRhdGVTZXR0aW5nc1Jlc3BvbnNlEk4KC0dldFNldHRpbmdzEh4udmVyYW5kYS52MS5HZXRTZXR0aW5nc1JlcXVlc3QaHy52ZXJhbmRhLnYxLkdldFNldHRpbmdzUmVzcG9uc2USWgoPR2V0U2V0dGluZ1ZhbHVlEiIudmVyYW5kYS52MS5HZXRTZXR0aW5nVmFsdWVSZXF1ZXN0GiMudmVyYW5kYS52MS5HZXRTZXR0aW5nVmFsdWVSZXNwb25zZRJ1ChhWYWxpZGF0ZVJlcXVpcmVkU2V0dGluZ3MSKy52ZXJhbmRhLnYxLlZhbGlkYXRlUmVxdWlyZWRTZXR0aW5nc1JlcXVlc3QaLC52ZXJhbmRhLnYxLlZhbGlkYXRlUmVxdWlyZWRTZXR0aW5nc1Jlc3BvbnNlElcKDkRlbGV0ZVNldHRpbmdzEiEudmVyYW5kYS52MS5EZWxldGVTZXR0aW5nc1JlcXVlc3QaIi52ZXJhbmRhLnYxLkRlbGV0ZVNldHRpbmdzUmVzcG9uc2ViBnByb3RvMw", [file_google_protobuf_struct5]);
var Settings = /* @__PURE__ */ serviceDesc4(file_veranda_v1_settings, 0);

// src/sdk/platform/platform.ts
var CALL_MS = 6e4;
var Platform = class {
  url;
  marketplace;
  settings;
  hooks;
  activity;
  #credentials;
  constructor(url) {
    this.url = url;
    const plain = createConnectTransport({
      baseUrl: url.origin,
      useBinaryFormat: true,
      defaultTimeoutMs: CALL_MS,
      fetch: (target, init) => this.fetch(new URL(String(target)), init)
    });
    const transport = {
      ...plain,
      unary: (...call) => plain.unary(...call).catch((error) => Promise.reject(fromConnect(url, error)))
    };
    const client = (service) => createClient(service, transport);
    this.marketplace = client(Marketplace);
    this.settings = client(Settings);
    this.hooks = client(Hooks);
    this.activity = client(Activity);
  }
  get hasCredentials() {
    return this.#credentials !== void 0;
  }
  get credentials() {
    if (this.#credentials) return this.#credentials;
    throw new VerandaError("NOT_REGISTERED", "The app has not registered yet. Call Veranda from onRegister on.");
  }
  set credentials(credentials) {
    this.#credentials = credentials;
  }
  sign(method, url, body = new Uint8Array()) {
    const { name, privateKey } = this.credentials;
    return signatureHeaders(privateKey, { name, method, url, body });
  }
  async fetch(url, init = {}) {
    const options = { ...init, duplex: "half" };
    const draft = new Request(url, options);
    const body = draft.body ? await wholeBody(draft.body) : void 0;
    const { method, headers } = draft;
    for (const [name, value2] of Object.entries(this.sign(method, url, body))) headers.set(name, value2);
    try {
      return await fetch(url, { method, headers, body, signal: init.signal, redirect: "manual" });
    } catch (error) {
      throw init.signal?.aborted ? error : unreachable(this.url, error);
    }
  }
};
async function wholeBody(stream) {
  const chunks = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > LIMITS.signedBodyBytes) {
      const message = `A signed body holds at most ${formatBytes(LIMITS.signedBodyBytes)}. Send it in parts.`;
      throw new VerandaError("LIMIT_EXCEEDED", message, { status: "RESOURCE_EXHAUSTED" });
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

// src/sdk/lifecycle/parts.ts
function logOf({ env = process.env, writeLog }) {
  const secrets = new Secrets();
  secrets.add([env.DB_PASSWORD, env.APPSERVER_DB_PASSWORD]);
  const isJson = env.NODE_ENV === "production" || Boolean(env.APP_DEPLOYMENT_ID);
  return { secrets, logger: createLogger({ level: env.LOG_LEVEL, isJson, secrets, write: writeLog ?? console.log }) };
}
function assemble(options, log, signal) {
  const { app, env = process.env, reconnect = {} } = options;
  const { migrations = existsSync2("migrations") ? "migrations" : void 0 } = options;
  if (typeof app?.onCreate !== "function") throw invalidSetup("createApp needs { app }, and that app an onCreate.");
  const platform = new Platform(platformUrl(env));
  const link = { ...log, platform, signal, reconnect };
  const listeners = [new Listeners(link, HOOKS), new Listeners(link, ACTIVITIES)];
  const settings = new LiveSettings(link);
  const database = {
    isWanted: options.database ?? migrations !== void 0,
    migrations
  };
  const ctx = {
    logger: log.logger,
    signal,
    settings,
    hooks: hooksClient(platform, listeners[0]),
    activities: activitiesClient(platform, listeners[1]),
    apps: appsClient(platform),
    get db() {
      if (database.pool) return database.pool;
      throw invalidSetup(
        database.isWanted ? "There is no ctx.db with --register, which runs onCreate alone. Use it in another hook." : "This app has no database. Add a migrations folder, or give createApp `database: true`."
      );
    }
  };
  return { app, env, name: options.name, link, listeners, settings, database, ctx };
}

// src/sdk/lifecycle/start.ts
import { once as once3 } from "node:events";

// src/sdk/server/identity.ts
import { createLocalJWKSet, errors, jwtVerify } from "jose";
var FRESH_MS = 6e4;
var LEAST_PAUSE_MS = 1e3;
var FETCH_MS = 5e3;
var CLOCK_TOLERANCE_SECONDS = 10;
var IdentityVerifier = class {
  #url;
  #appName;
  #keys;
  #fetching = Promise.resolve();
  #askedAt = Number.NEGATIVE_INFINITY;
  constructor(platform, appName) {
    this.#url = new URL(JWKS_PATH, platform);
    this.#appName = appName;
  }
  async verify({ headers }) {
    const token = headers.get(IDENTITY_HEADER);
    if (!token) throw new HttpError(401, "Call this app through Veranda's proxy.", "IDENTITY_MISSING");
    const refreshing = this.#refresh(this.#keys ? FRESH_MS : LEAST_PAUSE_MS);
    if (!this.#keys) await refreshing;
    try {
      return await this.#read(token).catch(async (error) => {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
        await this.#refresh(LEAST_PAUSE_MS);
        return this.#read(token);
      });
    } catch (error) {
      if (error instanceof HttpError) throw error;
      if (error instanceof errors.JWTExpired) {
        throw new HttpError(401, "The identity has expired. Check the app's clock.", "IDENTITY_EXPIRED");
      }
      throw new HttpError(401, "The identity is not one that Veranda signed for this app.", "IDENTITY_INVALID");
    }
  }
  async #read(token) {
    if (!this.#keys) throw new HttpError(503, "The app cannot fetch Veranda's keys. Try again.", "KEYS_UNAVAILABLE");
    const { payload } = await jwtVerify(token, this.#keys, {
      algorithms: [IDENTITY_ALGORITHM],
      typ: IDENTITY_TYPE,
      audience: this.#appName,
      requiredClaims: ["exp", "sub"],
      clockTolerance: CLOCK_TOLERANCE_SECONDS
    });
    return payload;
  }
  #refresh(ifOlderThanMs) {
    if (performance.now() - this.#askedAt > ifOlderThanMs) {
      this.#askedAt = performance.now();
      this.#fetching = this.#fetch().catch(() => {
      });
    }
    return this.#fetching;
  }
  async #fetch() {
    const response = await fetch(this.#url, { signal: AbortSignal.timeout(FETCH_MS), redirect: "error" });
    this.#keys = createLocalJWKSet(await response.json());
  }
};

// src/contracts/app-routes.ts
var isText = (part) => part !== void 0 && part !== "*" && part[0] !== ":";
function loosely(segments) {
  const loose = segments.map((segment) => segment.replace(/;.*/s, "").trim().toUpperCase().toLowerCase());
  return loose.at(-1) === "" ? loose.slice(0, -1) : loose;
}
var UNSAFE = /[/\\\p{Cc}]|%(?!20)[0-7][\da-f]|^\s*\.\.?\s*(;|$)|^\s*;|^\s+$/iu;
function decoded2(raw) {
  try {
    const segments = raw.map((segment) => segment.includes("%") ? decodeURIComponent(segment) : segment);
    const isSafe = (segment, place) => segment ? !UNSAFE.test(segment) : place === raw.length - 1;
    return segments.every(isSafe) ? segments : void 0;
  } catch {
    return void 0;
  }
}
function fits2(parts, segments, leastForStar) {
  const hasStar = parts.at(-1) === "*";
  if (hasStar ? segments.length < parts.length - 1 + leastForStar : segments.length !== parts.length) return false;
  return parts.every((part, place) => part === "*" || (isText(part) ? part === segments[place] : !!segments[place]));
}
var takes = (route, method) => route.method === method || route.method === "*" || route.method === "GET" && method === "HEAD";
var mostSpecific = (routes) => routes.filter(({ rank }) => rank === routes[0]?.rank);
var RouteTable = class {
  #routes;
  constructor(declared) {
    this.#routes = declared.map(({ method, path, permissions }, place) => {
      const parts = path.slice(1).split("/");
      const looseParts = loosely(parts);
      const shape = looseParts.map((part) => isText(part) ? "1" : part === "*" ? "3" : "2").join("");
      return { place, method, parts, looseParts, rank: `${shape}0${method === "*" ? 1 : 0}`, permissions };
    }).sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank));
  }
  /** @param path As in a URL, starting with "/". */
  match(method, path) {
    const raw = path.slice(1).split("/");
    const segments = decoded2(raw);
    if (!segments) return { problem: "ambiguous" };
    const onPath = this.#routes.filter(({ parts }) => fits2(parts, segments, 1));
    const exact = mostSpecific(onPath.filter((route) => takes(route, method)));
    const [best] = exact;
    if (!best) {
      const allowed = new Set(onPath.flatMap((route) => route.method === "GET" ? ["GET", "HEAD"] : route.method));
      return allowed.size > 0 ? { problem: "method", allowed: [...allowed] } : { problem: "undeclared" };
    }
    const loose = loosely(segments);
    const alike = mostSpecific(
      this.#routes.filter((route) => takes(route, method) && fits2(route.looseParts, loose, 0))
    );
    return {
      place: best.place,
      // A router that does not decode must find the declared text too.
      path: `/${raw.map((segment, place) => isText(best.parts[place]) ? best.parts[place] : segment).join("/")}`,
      permissions: [...new Set([...exact, ...alike].flatMap((route) => route.permissions))]
    };
  }
};

// src/sdk/server/routes.ts
function paramsOf(pattern, path) {
  const segments = path.split("/").map(decodeURIComponent);
  const entries = pattern.split("/").flatMap((part, place) => {
    if (part === "*") return [["*", segments.slice(place).join("/")]];
    return part.startsWith(":") ? [[part.slice(1), segments[place]]] : [];
  });
  return Object.fromEntries(entries);
}
function responseOf(result) {
  if (result instanceof Response) return result;
  return result === void 0 ? new Response(null, { status: 204 }) : Response.json(result);
}
function createRouter({ definition, handlers }, app, ctx) {
  const routes = definition.api?.routes ?? [];
  const table = new RouteTable(routes);
  return async (request, identity) => {
    const match = table.match(request.method, new URL(request.url).pathname);
    if ("problem" in match) throw new HttpError(404, "The app declares no such route.", "ROUTE_NOT_DECLARED");
    const lacking = match.permissions.find((name) => !identity.permissions.includes(name));
    if (lacking) throw new HttpError(403, `This route needs the permission "${lacking}".`, "PERMISSION_DENIED");
    const params = paramsOf(routes[match.place]?.path ?? "", match.path);
    const context = Object.defineProperties({ identity, params }, Object.getOwnPropertyDescriptors(ctx));
    const handler = handlers[match.place] ?? app.fetch?.bind(app);
    return responseOf(await handler?.(request, context));
  };
}

// src/sdk/server/server.ts
import { once as once2 } from "node:events";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";
var KEEP_ALIVE_MS = 12e4;
async function respond({ healthPath, logger, isHealthy, answer }, request) {
  const { pathname: path } = new URL(request.url);
  if (path === healthPath.split("?")[0]) {
    return isHealthy() ? Response.json({ status: "ok" }) : Response.json({ status: "not ready" }, { status: 503 });
  }
  try {
    return await answer(request);
  } catch (error) {
    if (error instanceof HttpError) {
      return Response.json({ code: error.code, message: error.message }, { status: error.status });
    }
    logger.error("A route failed.", { method: request.method, path, error });
    return Response.json({ code: "INTERNAL", message: "The app failed. Its log has the cause." }, { status: 500 });
  }
}
async function startServer(options) {
  const listener = getRequestListener((request) => respond(options, request), { overrideGlobalObjects: false });
  const underWay = /* @__PURE__ */ new Set();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    underWay.add(response);
    response.once("close", () => {
      underWay.delete(response);
      if (!server.listening) server.closeIdleConnections();
    });
    void listener(request, response);
  });
  await once2(server.listen(options.port, options.host), "listening").catch((error) => {
    throw invalidSetup(`The app cannot listen (${messageOf(error)}). Stop what has the port, or set PORT.`);
  });
  return {
    port: server.address().port,
    async drain(deadline) {
      for (const response of underWay) if (!response.headersSent) response.setHeader("connection", "close");
      const closed = once2(server.close(), "close");
      deadline.addEventListener("abort", () => server.closeAllConnections());
      await closed;
    }
  };
}

// src/sdk/advice.ts
var ADVICE = {
  certificate: (name, fingerprint) => `Waiting for an admin to approve the certificate of "${name}", under Apps in the console or with:
veranda apps trust ${name} ${fingerprint}`,
  install: (name) => `Waiting for an admin to install "${name}", and to open it to workspaces, under Apps in the console or with:
veranda apps install ${name}
veranda apps open ${name} WORKSPACE`,
  update: (name) => `This version asks for more than the installed one, which stays in force until an admin approves the update, under Apps in the console or with:
veranda apps approve ${name}`
};

// src/sdk/platform/waiting.ts
var LONGEST_APPROVAL_PAUSE_MS = 3e3;
async function patiently(link, call) {
  let said;
  for (let failures = 0; ; failures++) {
    link.signal.throwIfAborted();
    try {
      return await call();
    } catch (error) {
      if (!isPassing(error) || link.signal.aborted) throw error;
      if (messageOf(error) !== said) link.logger.warn(`${messageOf(error)} The app keeps trying.`);
      said = messageOf(error);
      await pause(backoffMs(failures, link.reconnect), link.signal);
    }
  }
}
async function untilApproved({ platform, logger, signal, reconnect }) {
  const { name, certificate } = platform.credentials;
  for (let tries = 0; ; tries++) {
    signal.throwIfAborted();
    const offer = { certificate: certificate.toString() };
    const { approved, fingerprint } = await platform.marketplace.submitCertificate(offer, { signal });
    if (approved) return tries > 0 ? logger.info("The certificate is approved.") : void 0;
    if (tries === 0) logger.warn(ADVICE.certificate(name, fingerprint));
    await pause(backoffMs(tries, { ...reconnect, longestMs: LONGEST_APPROVAL_PAUSE_MS }), signal);
  }
}

// src/sdk/assets/publish.ts
import { sign as sign3 } from "node:crypto";
import pLimit from "p-limit";
var UPLOADS_AT_ONCE = 4;
async function publishAssets(platform, given) {
  const { privateKey } = platform.credentials;
  const files = given.map(({ contents, signature = sign3("sha256", contents, privateKey), ...about }) => ({
    asset: { ...about, signature, size: contents.length },
    contents
  }));
  const assets = files.map(({ asset }) => asset);
  const first = await platform.marketplace.publishAssets({ assets });
  if (first.bundle) return first.bundle;
  const missing = new Set(first.missing);
  const uploads = files.filter(({ asset }) => missing.has(asset.name));
  await pLimit(UPLOADS_AT_ONCE).map(uploads, (file) => platform.marketplace.uploadAsset(file));
  const { bundle } = await platform.marketplace.publishAssets({ assets });
  if (bundle) return bundle;
  throw new VerandaError("ASSETS_MISSING", "Veranda has lost an asset since its upload.", { status: "ABORTED" });
}

// src/sdk/manifest/problems.ts
function assetProblem({ ui }, assets) {
  const names = assets.map(({ name }) => name);
  const twice = names.find((name, place) => names.includes(name, place + 1));
  if (twice) return { field: "assets", message: `has "${twice}" twice` };
  if (!ui) return names.length > 0 ? { field: "ui", message: "is required for assets. Call ui()" } : void 0;
  if (ui.devEntry || names.includes(ui.entryAsset)) return void 0;
  const scripts = names.filter((name) => /\.m?js$/.test(name)).slice(0, 5);
  const fix = scripts.length > 0 ? `They include ${scripts.join(", ")}` : "Add those that collectViteAssets() gives";
  return { field: "ui.entryAsset", message: `is "${ui.entryAsset}", which is not among the assets. ${fix}` };
}
function manifestProblems(definition, assets) {
  const routes = definition.api?.routes ?? [];
  const shapes = routes.map(({ method, path }) => `${method} ${path.replace(/:\w+/g, ":")}`);
  const ofRoutes = routes.flatMap(({ path }, place) => {
    const field = `api.routes.${place}`;
    if (path === definition.healthPath) return { field, message: "has the health path, which the SDK answers" };
    return shapes.indexOf(shapes[place] ?? "") < place ? { field, message: "repeats an earlier route" } : [];
  });
  return [...ofRoutes, assetProblem(definition, assets) ?? []].flat();
}
function itemAt(field, draft) {
  const steps = /^.*?\.\d+/.exec(field)?.[0].split(".");
  const item = steps?.reduce((part, step) => Object(part)[step], draft);
  if (!isRecord(item)) return void 0;
  return [item.key, item.name, item.method, item.path, item.relation, item.object].filter(Boolean).join(" ");
}
function refuseManifest(fields, draft) {
  const lines = fields.map(({ field, message: message2 }) => {
    const item = itemAt(field, draft);
    return `- ${field}${item ? ` (${item})` : ""} ${message2}`;
  });
  const message = ["The manifest is not valid:", ...lines].join("\n");
  return new VerandaError("INVALID_MANIFEST", message, { status: "INVALID_ARGUMENT", fields });
}

// src/sdk/manifest/surfaces.ts
var ApiBuilder = class {
  /** @internal */
  draft = {
    upstream: void 0,
    routes: [],
    permissions: [],
    forwardHeaders: []
  };
  /** @internal In the order of the routes. */
  handlers = [];
  /** Where the platform sends requests, in place of the app's container or its own port. An admin must approve it. */
  upstream(url) {
    this.draft.upstream = url;
    return this;
  }
  /** The callers' headers that reach the app, besides those that always do. */
  forwardHeaders(names) {
    this.draft.forwardHeaders.push(...names);
    return this;
  }
  /** Declares a permission that routes can require. */
  permission(name, config = {}) {
    this.draft.permissions.push({ ...config, name });
    return this;
  }
  route(method, path, ...rest) {
    this.draft.routes.push(Object.assign({}, ...rest.filter((each) => typeof each === "object"), { method, path }));
    this.handlers.push(rest.find((each) => typeof each === "function"));
    return this;
  }
};
var UiBuilder = class {
  /** @internal */
  draft = {};
  mode(mode) {
    return this.#with({ mode });
  }
  /** Its name in the console. */
  title(title) {
    return this.#with({ title });
  }
  /** `remoteEntry.js` by default. */
  entryAsset(entryAsset) {
    return this.#with({ entryAsset });
  }
  /** Where the console shows it. `/apps/<name>` by default. */
  routeBase(routeBase) {
    return this.#with({ routeBase });
  }
  /** The entry's export that has `mount`. */
  exposedModule(exposedModule) {
    return this.#with({ exposedModule });
  }
  /** In development, the entry on a Vite server, in place of assets. See `serveViteEntry`. */
  devEntry(devEntry) {
    return this.#with({ devEntry });
  }
  #with(part) {
    Object.assign(this.draft, part);
    return this;
  }
};

// src/sdk/manifest/builder.ts
var ManifestBuilder = class {
  #draft = {};
  #lists = {};
  #keyPair = {};
  #assets = [];
  #api;
  #ui;
  /** By default APP_NAME, or else the name in package.json. */
  name(name) {
    return this.#with({ name });
  }
  /** By default the one in package.json. */
  version(version) {
    return this.#with({ version });
  }
  /** By default the one in package.json. */
  description(description) {
    return this.#with({ description });
  }
  /** By default CERT_PATH, or else config/cert.pem. */
  certificate(certificate) {
    this.#keyPair.certificate = certificate;
    return this;
  }
  /** By default KEY_PATH, or else config/key.pem. It signs, and is never sent. */
  privateKey(privateKey) {
    this.#keyPair.privateKey = privateKey;
    return this;
  }
  /** The container's image, unless `--image` names one. */
  image(image) {
    return this.#with({ image });
  }
  /** 3000 by default. */
  port(port) {
    return this.#with({ port });
  }
  /** `/health` by default. The SDK answers it. */
  healthPath(healthPath) {
    return this.#with({ healthPath });
  }
  resources(resources) {
    return this.#with({ resources });
  }
  volume(name, path) {
    return this.#adding("volumes", { name, path });
  }
  /** An app that is installed, and runs, before this one. */
  dependency(name, config = {}) {
    return this.#adding("dependencies", { ...config, name });
  }
  setting(config) {
    return this.#adding("settings", config);
  }
  /** @param reason Shown to the admin who is to grant it. */
  requiredPermission(permission, reason) {
    const [relation, ...object2] = permission.trim().split(/\s+/);
    return this.#adding("permissions", { relation, object: object2.join(" "), description: reason });
  }
  api(describe) {
    this.#api ??= new ApiBuilder();
    describe(this.#api);
    return this;
  }
  ui(describe = () => {
  }) {
    this.#ui ??= new UiBuilder();
    describe(this.#ui);
    return this;
  }
  asset(asset) {
    return this.assets([asset]);
  }
  assets(assets) {
    this.#assets.push(...assets.map(toAsset));
    return this;
  }
  /** Throws a `VerandaError` with the code INVALID_MANIFEST, which names every field at fault. */
  build() {
    const { name, version = "0.0.0", description } = packageIn(".");
    const defaults = { name: process.env.APP_NAME || name, version, description };
    const draft = { ...defaults, ...this.#draft, ...this.#lists, api: this.#api?.draft, ui: this.#ui?.draft };
    const definition = readAppManifest(draft);
    if (Array.isArray(definition)) throw refuseManifest(definition, draft);
    const assets = [...this.#assets];
    const problems = manifestProblems(definition, assets);
    if (problems.length > 0) throw refuseManifest(problems, draft);
    const handlers = [...this.#api?.handlers ?? []];
    const keyPair = { ...this.#keyPair };
    return { definition, assets, handlers, keyPair: () => keyPair };
  }
  #with(part) {
    Object.assign(this.#draft, part);
    return this;
  }
  #adding(list, item) {
    this.#lists[list] = [...this.#lists[list] ?? [], item];
    return this;
  }
};
function defineManifest() {
  return new ManifestBuilder();
}
function requireManifest(given) {
  if (typeof given?.keyPair === "function") return given;
  throw new VerandaError("INVALID_MANIFEST", "onCreate must return defineManifest()\u2026.build().");
}

// src/sdk/lifecycle/describe.ts
function credentialsFor({ env }, name, given = {}) {
  const { certificate = env.CERT_PATH || CERTIFICATE_FILE, privateKey = env.KEY_PATH || KEY_FILE } = given;
  return loadCredentials(name, certificate, privateKey);
}
async function createManifest(parts) {
  const { app, ctx, env, link, settings } = parts;
  const manifest = requireManifest(await app.onCreate(ctx));
  const { name, api, settings: definitions } = manifest.definition;
  const unanswered = (api?.routes ?? []).findIndex((_, place) => !manifest.handlers[place]);
  if (unanswered >= 0 && !app.fetch && !api?.upstream) {
    const problem = { field: `api.routes.${unanswered}`, message: "has no handler, and the app has no fetch" };
    throw refuseManifest([problem], manifest.definition);
  }
  const expected = link.platform.hasCredentials ? link.platform.credentials.name : env.APP_NAME || name;
  if (name !== expected) {
    const fix = "Leave name() out, or give the same name to createApp and in APP_NAME.";
    throw invalidSetup(`The manifest is named "${name}", but the app started as "${expected}". ${fix}`);
  }
  link.platform.credentials = await credentialsFor(parts, name, manifest.keyPair());
  settings.sensitiveKeys = definitions.filter(({ sensitive }) => sensitive).map(({ key }) => key);
  return manifest;
}
function hosted(definition, hosting, hasDatabase) {
  const { api, ui } = definition;
  const common = { ...definition, database: hasDatabase };
  if ("upstream" in hosting) {
    const upstream = api?.routes.length ? hosting.upstream : void 0;
    return { ...common, external: true, api: api && { ...api, upstream } };
  }
  if (ui?.devEntry) throw invalidSetup("devEntry is for an app that runs from source. Give a container assets.");
  return { ...common, image: hosting.image ?? definition.image };
}
async function prepareOffer({ link }, { assets }, definition) {
  await untilApproved(link);
  const bundle = assets.length > 0 ? await publishAssets(link.platform, assets) : void 0;
  return toStruct({ ...definition, ui: definition.ui && { ...definition.ui, bundle } });
}

// src/sdk/lifecycle/database.ts
async function variablesOf(parts) {
  const { env, link } = parts;
  if (env.APP_DEPLOYMENT_ID) {
    if (env.DB_HOST && env.DB_SCHEMA) return env;
    const fix = "Register it again with --register, and have an operator check VERANDA_APPS_DATABASE_URL.";
    throw invalidSetup(`The app needs a database, and its container was given none. ${fix}`);
  }
  const name = parts.name || env.APP_NAME || packageIn(".").name;
  if (!name) throw invalidSetup("The app has no name. Give one in package.json, in APP_NAME or to createApp.");
  link.platform.credentials = await credentialsFor(parts, name);
  const { variables } = await patiently(link, async () => {
    await untilApproved(link);
    return link.platform.marketplace.getDatabase({}, { signal: link.signal });
  });
  link.secrets.add(variables.DB_PASSWORD);
  return variables;
}
async function connectDatabase(parts) {
  const variables = await variablesOf(parts);
  return { pool: openPool(variables), schema: variables.DB_SCHEMA ?? "" };
}
async function openDatabase(parts) {
  const { database, link } = parts;
  if (!database.isWanted) return;
  const { pool, schema } = await connectDatabase(parts);
  database.pool = pool;
  if (database.migrations) await migrate({ pool, schema, folder: database.migrations, logger: link.logger });
}

// src/sdk/lifecycle/subscription.ts
var Subscription = class {
  #parts;
  #outcomes;
  #hooks = Promise.resolve();
  #isRegistered = false;
  #isInstalled = false;
  #isAway = false;
  #awaitsApproval = false;
  constructor(parts, outcomes) {
    this.#parts = parts;
    this.#outcomes = outcomes;
  }
  get isRegistered() {
    return this.#isRegistered;
  }
  /** Resolves once the hooks that are due have ended. */
  get settled() {
    return this.#hooks;
  }
  keep(prepare, until) {
    const { link, env } = this.#parts;
    let manifest;
    return keepStream(link, Marketplace.method.subscribe, until, {
      async prepare() {
        manifest = await prepare();
      },
      open: ({ send }) => send({ type: StreamingAppRequest_Type.REGISTER, manifest, deploymentId: env.APP_DEPLOYMENT_ID }),
      message: (message, { fail }) => message.type === StreamingAppResponse_Type.ERROR ? fail(fromFailure(message.error)) : this.#hear(message),
      end: (error, isNews) => {
        if (link.signal.aborted) return;
        if (!this.#isRegistered && !isPassing(error)) return this.#outcomes.failed(error);
        this.#isAway = true;
        if (isNews) link.logger.warn(`${messageOf(error)} The app keeps trying.`);
      }
    });
  }
  #hear({ type, settings = {}, registration }) {
    if (type === StreamingAppResponse_Type.SETTINGS) this.#parts.settings.receive(settings);
    if (type === StreamingAppResponse_Type.REGISTERED && registration) this.#registered(registration);
    if (type === StreamingAppResponse_Type.INSTALL || type === StreamingAppResponse_Type.UNINSTALL) this.#become(type === StreamingAppResponse_Type.INSTALL);
  }
  #registered({ state, awaitsApproval }) {
    const { app, ctx, link, listeners } = this.#parts;
    const { name } = link.platform.credentials;
    const isFirst = !this.#isRegistered;
    if (isFirst || this.#isAway) link.logger.info(isFirst ? `Registered "${name}".` : "Registered again.");
    if (isFirst && state !== AppState.INSTALLED) link.logger.warn(ADVICE.install(name));
    if (awaitsApproval && !this.#awaitsApproval) link.logger.warn(ADVICE.update(name));
    [this.#isRegistered, this.#isAway, this.#awaitsApproval] = [true, false, awaitsApproval];
    if (isFirst) this.#inTurn(() => app.onRegister?.(ctx));
    this.#become(state === AppState.INSTALLED);
    if (!isFirst) return;
    void this.#hooks.then(() => Promise.all(listeners.map((each) => each.registered()))).then(this.#outcomes.ready);
  }
  #become(isInstalled) {
    if (isInstalled === this.#isInstalled) return;
    this.#isInstalled = isInstalled;
    const { app, ctx, link, listeners } = this.#parts;
    this.#inTurn(async () => {
      if (isInstalled && link.signal.aborted) return;
      await (isInstalled ? app.onInstall?.(ctx) : app.onUninstall?.(ctx));
      for (const each of listeners) each.isInstalled = isInstalled;
      link.logger.info(isInstalled ? "Installed, and running." : "Uninstalled.");
    });
  }
  #inTurn(step) {
    this.#hooks = this.#hooks.then(step).then(() => {
    }, this.#outcomes.failed);
  }
};

// src/sdk/lifecycle/start.ts
var DRAIN_MS = 8e3;
async function serve(parts, manifest, subscription, isHealthy) {
  const { app, ctx, env, link } = parts;
  const { name, port, healthPath, api } = manifest.definition;
  const isAnswering = manifest.handlers.some(Boolean) || app.fetch && api;
  if (!env.APP_DEPLOYMENT_ID && !isAnswering) return void 0;
  const verifier = new IdentityVerifier(link.platform.url, name);
  const route = createRouter(manifest, app, ctx);
  return startServer({
    host: env.APP_HOST || (env.APP_DEPLOYMENT_ID ? "0.0.0.0" : "127.0.0.1"),
    port: portOf(env, port),
    healthPath,
    logger: link.logger,
    isHealthy,
    async answer(request) {
      const identity = await verifier.verify(request);
      if (!subscription.isRegistered) throw new HttpError(503, "The app is starting. Try again.", "NOT_READY");
      await subscription.settled;
      return route(request, identity);
    }
  });
}
function ownAddress({ env, link }, { definition }, server) {
  const variable = upstreamVariable(definition.name);
  const given = env[variable] || definition.api?.upstream;
  if (given || !server) return given;
  if (link.platform.url.hostname !== "127.0.0.1") {
    link.logger.warn(
      `A Veranda elsewhere cannot reach this machine's loopback. Set ${variable} to a tunnel's address.`
    );
  }
  return `http://127.0.0.1:${server.port}`;
}
function startApp(given) {
  const options = given;
  const log = logOf(options);
  const stopping = new AbortController();
  const { signal } = stopping;
  const ready = deferred();
  const failures = [];
  let reason = "";
  let isReady = false;
  let server;
  function stop(why) {
    reason ||= why;
    stopping.abort();
  }
  function failed(error) {
    if (!signal.aborted) failures.push(error);
    else if (error !== signal.reason && !isPassing(error))
      log.logger.error("A step failed during the stop.", { error });
    stop(`failed: ${messageOf(error)}`);
  }
  function becameReady() {
    isReady = !signal.aborted;
    if (isReady) ready.resolve({ port: server?.port });
  }
  async function run() {
    const parts = assemble(options, log, signal);
    const { app, ctx, env, database } = parts;
    const subscription = new Subscription(parts, { ready: becameReady, failed });
    const unsubscribing = new AbortController();
    let hasStarted = false;
    try {
      await openDatabase(parts);
      signal.throwIfAborted();
      await app.onStartUp?.(ctx);
      hasStarted = true;
      const manifest = await createManifest(parts);
      server = await serve(parts, manifest, subscription, () => isReady && !signal.aborted);
      const hosting = env.APP_DEPLOYMENT_ID ? {} : { upstream: ownAddress(parts, manifest, server) };
      const definition = hosted(manifest.definition, hosting, database.isWanted);
      void subscription.keep(() => prepareOffer(parts, manifest, definition), unsubscribing.signal);
      if (!signal.aborted) await once3(signal, "abort");
    } catch (error) {
      failed(error);
    }
    const deadline = AbortSignal.timeout(options.drainMs ?? DRAIN_MS);
    const inTime = (work) => deadline.aborted || Promise.race([work, once3(deadline, "abort")]);
    await Promise.all([server?.drain(deadline), ...parts.listeners.map((each) => each.drain(deadline))]);
    unsubscribing.abort();
    await inTime(subscription.settled);
    if (hasStarted) await attempt(() => app.onDestroy?.(ctx, reason)).catch((error) => failures.push(error));
    await inTime(database.pool?.end());
    if (failures.length > 0) throw failures[0];
  }
  const stopped = run();
  stopped.then(() => ready.reject(new VerandaError("STOPPED", "The app stopped before it was ready.")), ready.reject);
  ready.promise.catch(() => {
  });
  return {
    ready: ready.promise,
    stopped,
    logger: log.logger,
    stop(why = "stopped") {
      stop(why);
      return stopped;
    }
  };
}

// src/sdk/lifecycle/tasks.ts
async function registerImage(parts, image) {
  const { platform, logger } = parts.link;
  const created = await createManifest(parts);
  const definition = hosted(created.definition, { image }, parts.database.isWanted);
  const manifest = await prepareOffer(parts, created, definition);
  const { state, awaitsApproval } = await platform.marketplace.registerApp({ manifest });
  const { name, version } = definition;
  logger.info(`Registered "${name}" ${version}, with the image ${definition.image ?? "{registry}/{name}:{stage}"}.`);
  if (awaitsApproval) logger.warn(ADVICE.update(name));
  else if (state !== AppState.INSTALLED) logger.warn(ADVICE.install(name));
}
async function undoMigration(parts) {
  const { migrations: folder } = parts.database;
  if (!folder) throw invalidSetup("This app has no migrations folder.");
  const { pool, schema } = await connectDatabase(parts);
  await migrateDown({ pool, schema, folder, logger: parts.link.logger }).finally(() => pool.end());
}

// src/sdk/lifecycle/create-app.ts
var FLAGS = {
  register: { type: "boolean" },
  image: { type: "string" },
  "migrate-down": { type: "boolean" }
};
function exit(logger, ending) {
  const leave = (code) => new Promise(() => process.stdout.write("", () => process.exit(code)));
  return ending.then(
    () => leave(0),
    (error) => {
      if (error instanceof VerandaError || error instanceof MigrationError) logger.error(error.message);
      else logger.error("The app failed.", { error });
      return leave(1);
    }
  );
}
function createApp(given) {
  const options = given;
  const { register, image, "migrate-down": down } = parseArgs({ options: FLAGS, strict: false }).values;
  if (register || image !== void 0 || down) {
    const log = logOf(options);
    const task = attempt(() => {
      const parts = assemble(options, log, new AbortController().signal);
      if (down) return undoMigration(parts);
      if (!register || typeof image === "boolean" || image === "") throw invalidSetup("Use --register --image IMAGE.");
      return registerImage(parts, image);
    });
    return exit(log.logger, task);
  }
  const running = startApp(options);
  const crashed = deferred();
  process.on("uncaughtException", crashed.reject);
  let signalledAt;
  for (const name of ["SIGTERM", "SIGINT"]) {
    process.on(name, () => {
      signalledAt ??= performance.now();
      if (performance.now() - signalledAt > 1e3) process.exit(1);
      running.stop(name).catch(() => {
      });
    });
  }
  return exit(running.logger, Promise.race([running.stopped, crashed.promise]));
}

// src/sdk/server/read-json.ts
async function readJson(request, mostBytes = 2 ** 20) {
  const chunks = [];
  let size = 0;
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > mostBytes) throw new HttpError(413, `The body is over ${formatBytes(mostBytes)}.`, "BODY_TOO_LARGE");
    chunks.push(chunk);
  }
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(chunks)));
  } catch {
    throw new HttpError(400, "The body must be JSON, in UTF-8.", "INVALID_JSON");
  }
}
export {
  HttpError,
  MigrationError,
  VerandaError,
  collectViteAssets,
  createApp,
  defineManifest,
  loadCertificate,
  loadPrivateKey,
  migrate,
  migrateDown,
  readJson,
  serveViteEntry,
  startApp
};
