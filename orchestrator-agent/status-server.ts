import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { register } from "prom-client";
import { log, messageOf } from "./log.ts";
import { metrics } from "./metrics.ts";
import { type Settings, SetupError } from "./settings.ts";
import type { Workers } from "./worker.ts";

export type Link = "connecting" | "connected" | "standby" | "unreachable" | "refused";

/** Serves /health and /metrics. An outage of the platform is no ill health: restarting the agent would only harm. */
export async function serveStatus(settings: Settings, workers: Workers, link: () => Link): Promise<Server> {
  const server = createServer(async (request, response) => {
    const path = request.url?.split("?")[0];
    if (path !== "/health" && path !== "/metrics")
      return void response.writeHead(404).end("Try /health or /metrics.\n");
    const problem = await workers.problem?.();
    const platform = link();
    if (path === "/metrics") {
      metrics.up.set({ peer: "platform" }, Number(platform === "connected" || platform === "standby"));
      metrics.up.set({ peer: workers.runner }, Number(!problem));
      return void response.writeHead(200, { "content-type": register.contentType }).end(await register.metrics());
    }
    const isHealthy = !problem && platform !== "refused";
    response.writeHead(isHealthy ? 200 : 503, { "content-type": "application/json" });
    response.end(JSON.stringify({ status: isHealthy ? "ok" : "error", platform, problem }));
  });
  await once(server.listen(settings.statusPort, settings.statusHost), "listening").catch((error) => {
    throw new SetupError(
      `Cannot serve /health (${messageOf(error)}). Change VERANDA_AGENT_PORT or VERANDA_AGENT_HOST.`,
    );
  });
  log("info", "Serving /health and /metrics", { port: (server.address() as AddressInfo).port });
  return server;
}
