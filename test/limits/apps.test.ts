import { fromJson } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import { decodeJwt } from "jose";
import { afterEach, vi } from "vitest";
import { Lane } from "../../orchestrator-agent/ingress/lane.ts";
import { readAppManifest } from "../../src/contracts/app-manifest.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { bodyKind, readAddress } from "../../src/contracts/proxying/ticket.ts";
import { checkCallName, textOfJson, timeoutOf } from "../../src/features/apps/calls/rules.ts";
import { identityToken } from "../../src/features/apps/proxy/identity.ts";
import { withValues } from "../../src/features/apps/setting-values.ts";
import { decode } from "../../src/features/apps/streams/frames.ts";
import { gather } from "../../src/features/apps/streams/gathering.ts";
import { Subscriber } from "../../src/features/apps/streams/subscriber.ts";
import { selectAssets } from "../../src/features/apps/ui/asset-rules.ts";
import { boundary, cutOff, jsonOfBytes, nested, raise, shares, times } from "./boundary.ts";

afterEach(() => void vi.useRealTimers());

const APP = { name: "notes", version: "1.0.0" };

function read(given: object) {
  const manifest = readAppManifest({ ...APP, ...given });
  raise(Array.isArray(manifest) && manifest.map(({ field, message }) => `${field} ${message}`).join());
  return manifest;
}

const withPatterns = (patterns: string[]) =>
  read({ settings: patterns.map((pattern, n) => ({ key: `k${n}`, type: "string", validation: { pattern } })) });

boundary("appNameLength", /name is over 59/, (length) => read({ name: "a".repeat(length) }));
cutOff(
  "appNameLength: in an address",
  (length) => !!readAddress(new URL(`http://localhost/api/apps/${"a".repeat(length)}`)),
);
boundary("appManifestBytes", /over 128 KiB/, (bytes) => read(jsonOfBytes(bytes, (more) => ({ ...APP, more }))));
boundary("appDependencies", /dependencies .*50/, (count) => read({ dependencies: times(count, (n) => `a${n}`) }));
boundary("appVolumes", /volumes .*20/, (count) => read({ volumes: times(count, (n) => `/v${n}`) }));
boundary("appRoutes", /routes .*200/, (count) => read({ api: { routes: times(count, (n) => `GET /${n}`) } }));
boundary("appSettings", /settings .*200/, (count) =>
  read({ settings: times(count, (n) => ({ key: `k${n}`, type: "int" })) }),
);
boundary("appPermissions: asked for", /permissions .*200/, (count) =>
  read({ permissions: times(count, (n) => `trigger hook:h${n}`) }),
);
boundary("appPermissions: declared", /permissions .*200/, (count) =>
  read({ api: { permissions: times(count, (n) => ({ name: `p${n}` })) } }),
);
boundary("callNameLength: of a permission", /over 100 characters/, (length) =>
  read({ api: { permissions: [{ name: "p".repeat(length) }] } }),
);
boundary("settingPatternLength", /over 500 characters/, (length) => withPatterns(["a".repeat(length)]));
boundary("appPatternCharacters", /over 2000 characters in all/, (length) =>
  withPatterns(shares(length, LIMITS.settingPatternLength).map((each) => "a".repeat(each))),
);
// Every program has two steps besides its pattern's.
boundary("settingPatternSteps", /over 1000 steps/, (steps) => withPatterns([`x{${steps - 2}}`]));

const configurable = () => ({
  name: "notes",
  manifest: read({ settings: { a: "string", b: "string" } }),
  settings: [],
});

boundary("appSettingsBytes: at once", /at most 64 KiB/, (bytes) =>
  withValues(
    {},
    configurable(),
    jsonOfBytes(bytes, (a) => ({ a })),
  ),
);
boundary("appSettingsBytes: one by one", /at most 64 KiB/, async (bytes) => {
  const { a, b } = jsonOfBytes(bytes, (text) => ({ a: "first", b: text }));
  await withValues({}, await withValues({}, configurable(), { a }), { b });
});

const offer = (sizes: number[], ending = "js") =>
  selectAssets(sizes.map((size, n) => ({ name: `${n}.${ending}`, size, sha256: "0".repeat(64) })));

boundary("appAssetBytes", /larger than 7 MiB/, (bytes) => offer([bytes]));
boundary("appAssets", /at most 2000 assets/, (count) => offer(Array(count).fill(1)));
boundary("appStyles", /100 stylesheets/, (count) => offer(Array(count).fill(1), "css"));
boundary("appBundleBytes", /at most 200 MiB, and this has 1 B more/, (bytes) =>
  offer(shares(bytes, LIMITS.appAssetBytes)),
);

cutOff("proxyHeldBodyBytes", (bytes) => {
  const headers = { "content-length": String(bytes) };
  return bodyKind(new Request("http://localhost", { method: "POST", headers, body: "a".repeat(bytes) })) === "held";
});

async function identityIn(count: number) {
  const config = { signingKeys: ["a key"], hosts: { consoleOrigin: "http://localhost" } };
  const workspaces = times(count, (n) => ({ slug: `w${n}` }));
  return decodeJwt(await identityToken({ config }, { kind: "app", sub: "notes", workspaces }));
}

cutOff("identityWorkspaces: listed", async (count) => (await identityIn(count)).workspaces.length === count);
cutOff("identityWorkspaces: said to be all", async (count) => !(await identityIn(count)).hasMoreWorkspaces);
cutOff("appIdentity", async (age) => (await identityIn(1)).exp > Date.now() / 1000 + age, 5);

cutOff("ingressHeldRequests", async (count) => {
  const lane = new Lane();
  return (await Promise.all(times(count, () => lane.hold(new AbortController().signal)))).every(Boolean);
});

boundary("callNameLength", /up to 100 letters/, (length) => checkCallName("hook", "a".repeat(length)));
boundary("callTimeoutMs", /1 to 60000/, timeoutOf);
boundary("callPayloadDepth", /at most 30 deep/, (depth) => textOfJson("payload", nested(depth)));
boundary("callPayloadBytes", /at most 256 KiB/, (bytes) => textOfJson("payload", jsonOfBytes(bytes, String)));
boundary("streamFrameBytes", /at most 2 MiB/, (bytes) =>
  decode(ValueSchema, JSON.stringify(jsonOfBytes(bytes, String))),
);

/** The replies to one call, from listeners that give these answers after `ms`. */
async function repliesTo(answers: object[], ms = 0) {
  vi.useFakeTimers();
  const listeners = answers.map((answer) => {
    const waiting = new Map();
    return { saved: { appName: "a" }, waiting, send: () => setTimeout(() => waiting.get("id")?.(answer), ms) };
  });
  const replies = gather({ name: "a", correlationId: "id", payload: "null", timeoutMs: timeoutOf(null) }, listeners);
  await vi.advanceTimersByTimeAsync(ms);
  return replies;
}

cutOff("defaultCallTimeoutMs", async (ms) => (await repliesTo([{}], ms))[0].outcome === "OK", 1);
cutOff("callErrorLength", async (length) => {
  const [{ error }] = await repliesTo([{ error: "x".repeat(length) }]);
  return error.message.length === length;
});
boundary("callResultsBytes", /at most 4 MiB together/, async (bytes) => {
  const results = shares(bytes, 200_000).map((size) => fromJson(ValueSchema, jsonOfBytes(size, String)));
  for (const { error } of await repliesTo(results.map((result) => ({ result })))) raise(error);
});

cutOff("callsPerStream", async (count) => {
  const listener = { saved: { appName: "a" }, waiting: new Map(), send() {} };
  const call = (n: number) => gather({ name: "a", correlationId: `${n}`, payload: "1", timeoutMs: 60_000 }, [listener]);
  const calls = Promise.all(times(count, call));
  for (const answer of listener.waiting.values()) answer({});
  return (await calls).every(([{ outcome }]) => outcome === "OK");
});

boundary("waitingRegistrations", /At most 10 registrations/, async (count) => {
  // The first gets under way, and waits for a database that never answers.
  const silent = new Proxy(() => {}, { get: (_, name) => (name === "then" ? () => {} : silent), apply: () => silent });
  const socket = { readyState: WebSocket.OPEN };
  const stream = new Subscriber(socket, { appName: "notes" }, { services: () => ({ db: silent }) });
  for (let sent = 0; sent < 1 + count; sent++) {
    stream.take('{"type":"REGISTER"}');
    await new Promise(setImmediate);
  }
});
