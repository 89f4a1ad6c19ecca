import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { serve } from "@hono/node-server";
import { Hono } from "hono";

export const ACCOUNT = "0123456789abcdef0123456789abcdef";
export const TOKEN = "the-cloudflare-token";

/**
 * A stand-in for the part of Cloudflare's API that a deployment uses, on loopback. It refuses what Cloudflare is
 * documented to refuse: a name that is taken, a binding to nothing, and a Durable Object migration out of turn.
 */
export async function startCloudflare(zones = ["example.org"]) {
  const state = { buckets: new Set(), queues: new Map(), workers: new Map(), assets: new Map() };
  const changes: string[] = [];
  const unknown: string[] = [];
  const faults = { refuses: undefined as RegExp | undefined };
  const drafts = new Map();
  const manifests = new Map();

  const done = (result: unknown = {}) => Response.json({ success: true, errors: [], messages: [], result });
  const refuse = (status: number, code: number, message: string) =>
    Response.json({ success: false, errors: [{ code, message }], messages: [], result: null }, { status });
  let uploads = 0;
  function note(change: string, result?: unknown) {
    changes.push(change);
    if (/^(deploy|secrets) /.test(change)) uploads++;
    return done(result);
  }
  const withWorker = (answer) => (c) => {
    const worker = state.workers.get(c.req.param("name"));
    return worker ? answer(worker, c) : refuse(404, 10007, "This Worker does not exist on your account.");
  };
  const visible = ({ bindings }) =>
    bindings.map((each) => (each.type === "secret_text" ? { name: each.name, type: each.type } : each));

  async function readVersion(c) {
    const name = c.req.param("name");
    const before = state.workers.get(name);
    const form = await c.req.formData();
    const metadata = JSON.parse(form.get("metadata"));
    const files = [...form.values()].filter((part) => part instanceof File);
    const modules = await Promise.all(
      files.map(async (file) => ({ name: file.name, type: file.type, text: await file.text() })),
    );
    const previous = (binding) => before?.bindings.find((each) => each.name === binding.name);
    const bindings = metadata.bindings.map((each) => (each.type === "inherit" ? previous(each) : each));
    const isKept = (old) =>
      metadata.keep_bindings?.includes(old.type) && !bindings.some((each) => each.name === old.name);
    for (const { type, bucket_name, queue_name, service } of bindings) {
      const home = { r2_bucket: state.buckets, queue: state.queues, service: state.workers }[type];
      if (home && !home.has(bucket_name ?? queue_name ?? service)) throw new Error(`The ${type} binding leads nowhere`);
    }
    if (metadata.migrations && metadata.migrations.old_tag !== before?.tag)
      throw new Error("Migration tag precondition failed");
    return {
      routes: [],
      ...before,
      name,
      metadata,
      modules,
      manifest: manifests.get(name),
      bindings: [...bindings, ...(before?.bindings.filter(isKept) ?? [])],
      tag: metadata.migrations?.new_tag ?? before?.tag,
      version: randomUUID(),
    };
  }
  function release(worker) {
    state.workers.set(worker.name, worker);
    return note(`deploy ${worker.name}`, { id: worker.name, deployment_id: worker.version.replaceAll("-", "") });
  }
  async function consume(c) {
    const queue = state.queues.get(c.req.param("queue"));
    const consumer = await c.req.json();
    queue.consumers = [{ ...consumer, script: consumer.script_name, consumer_id: "consumer" }];
    return done(queue.consumers[0]);
  }

  const account = new Hono()
    .get("/r2/buckets/:name", (c) =>
      state.buckets.has(c.req.param("name")) ? done() : refuse(404, 10006, "No such bucket"),
    )
    .post("/r2/buckets", async (c) => {
      const { name } = await c.req.json();
      if (state.buckets.has(name)) return refuse(409, 10004, "The bucket already exists");
      state.buckets.add(name);
      return note(`bucket ${name}`);
    })
    .get("/queues", (c) =>
      done([...state.queues.values()].filter((each) => c.req.queries("name")?.includes(each.queue_name) ?? true)),
    )
    .post("/queues", async (c) => {
      const { queue_name } = await c.req.json();
      if (state.queues.has(queue_name)) return refuse(409, 11009, "The queue's name is taken");
      state.queues.set(queue_name, { queue_name, queue_id: queue_name, consumers: [], producers: [] });
      return note(`queue ${queue_name}`, state.queues.get(queue_name));
    })
    .post("/queues/:queue/consumers", consume)
    .put("/queues/:queue/consumers/:id", consume)
    .get(
      "/workers/services/:name",
      withWorker(({ tag }) =>
        done({
          default_environment: {
            environment: "production",
            script: { migration_tag: tag, last_deployed_from: "wrangler" },
          },
        }),
      ),
    )
    .get(
      "/workers/services/:name/environments/production/bindings",
      withWorker((worker) => done(visible(worker))),
    )
    .get(
      "/workers/services/:name/environments/production/routes",
      withWorker(({ routes }) => done(routes)),
    )
    .get(
      "/workers/workers/:name",
      withWorker(({ name, subdomain = { enabled: false } }) => done({ name, subdomain })),
    )
    .post("/workers/assets/upload", async (c) => {
      for (const [hash, file] of await c.req.formData())
        state.assets.set(hash, Buffer.from(await file.text(), "base64"));
      return done({ jwt: "complete" });
    })
    .basePath("/workers/scripts/:name")
    .post("/assets-upload-session", async (c) => {
      const { manifest } = await c.req.json();
      manifests.set(c.req.param("name"), manifest);
      const missing = [...new Set(Object.values(manifest).map(({ hash }) => hash))].filter(
        (hash) => !state.assets.has(hash),
      );
      return done({ jwt: "e30.e30.upload", buckets: missing.length > 0 ? [missing] : [] });
    })
    .put("/", async (c) => release(await readVersion(c)))
    .post("/versions", async (c) => {
      const draft = await readVersion(c);
      drafts.set(draft.version, draft);
      return done({ id: draft.version, resources: { script: { etag: "etag" } } });
    })
    .get(
      "/deployments",
      withWorker(({ version }) =>
        done({ deployments: [{ id: version, versions: [{ version_id: version, percentage: 100 }] }] }),
      ),
    )
    .post("/deployments", async (c) => release(drafts.get((await c.req.json()).versions[0].version_id)))
    .get(
      "/settings",
      withWorker((worker) => done({ bindings: visible(worker) })),
    )
    .get(
      "/secrets",
      withWorker((worker) => done(visible(worker).filter(({ type }) => type === "secret_text"))),
    )
    .patch(
      "/secrets-bulk",
      withWorker(async (worker, c) => {
        const { secrets } = await c.req.json();
        worker.bindings = [
          ...worker.bindings.filter(({ name }) => !(name in secrets)),
          ...Object.values(secrets).filter(Boolean),
        ];
        return note(`secrets ${worker.name}`);
      }),
    )
    .put(
      "/routes",
      withWorker(async (worker, c) => {
        worker.routes = await c.req.json();
        return note(`routes ${worker.name}`, worker.routes);
      }),
    )
    .on(
      ["POST", "PUT", "PATCH"],
      "/:part{subdomain|schedules|script-settings}",
      withWorker(async (worker, c) => {
        worker[c.req.param("part")] = await c.req.json();
        return done(worker[c.req.param("part")]);
      }),
    );

  const app = new Hono()
    .use(async (c, next) => {
      const isSignedIn =
        c.req.header("authorization") === `Bearer ${c.req.path.endsWith("/assets/upload") ? "e30.e30.upload" : TOKEN}`;
      if (!isSignedIn) return refuse(403, 10000, "Authentication error");
      if (faults.refuses?.test(`${c.req.method} ${c.req.path}`))
        return refuse(400, 10013, `Refused: ${(await c.req.text()).slice(0, 3000)}`);
      return next();
    })
    .get("/memberships", () => done([{ status: "accepted", account: { id: ACCOUNT, name: "Example" } }]))
    .get("/accounts", () => done([{ id: ACCOUNT, name: "Example" }]))
    .get("/zones", (c) =>
      done(zones.filter((name) => name === c.req.query("name")).map((name) => ({ id: name, name, status: "active" }))),
    )
    .get("/zones/:zone/workers/routes", () =>
      done(
        [...state.workers.values()].flatMap(({ name, routes }) =>
          routes.map(({ pattern }) => ({ pattern, script: name })),
        ),
      ),
    )
    .route(`/accounts/${ACCOUNT}`, account)
    .notFound((c) => unknown.push(`${c.req.method} ${c.req.path}`) && refuse(404, 7003, "No route for that URI"))
    .onError((error) => refuse(400, 10021, error.message));

  const server = serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0, overrideGlobalObjects: false });
  await once(server, "listening");
  const env = { CLOUDFLARE_API_BASE_URL: `http://127.0.0.1:${server.address().port}`, CLOUDFLARE_API_TOKEN: TOKEN };
  function stop() {
    server.closeAllConnections();
    server.close();
  }
  return { ...state, changes, unknown, faults, env, stop, uploads: () => uploads };
}
