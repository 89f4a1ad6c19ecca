import { AGENT_API, AGENT_PATHS } from "../../src/contracts/agent.ts";
import { JWKS_PATH, PROXY_PREFIX } from "../../src/contracts/app-proxy.ts";
import { OPERATOR_API } from "../../src/contracts/operator.ts";
import { requestIdOf } from "../../src/contracts/request-id.ts";
import type { Env } from "../../src/core/config.ts";
import { openServices } from "../../src/core/services.ts";
import { answerProxy } from "../../src/features/apps/proxy/console-host.ts";
import { consoleTraffic } from "../../src/features/health/counting.ts";
import { whenReady } from "../../src/features/health/readiness.ts";
import { app } from "./app.ts";
import { respond } from "./entrance.ts";
import { addSecurityHeaders } from "./security-headers.ts";

/** Monitors and idle agents call these all day. They are not counted, and a new isolate must not wake Neon for them. */
const POLLED = ["/health", "/admin/health", "/server_info", `${AGENT_API}/accounts/`, AGENT_PATHS.answers];
/** These work without Postgres, or see to it themselves. */
const UNGUARDED = [...POLLED, `${OPERATOR_API}/`, JWKS_PATH, "/console/"];

const isAmong = (prefixes: string[], path: string): boolean => prefixes.some((prefix) => path.startsWith(prefix));

/** Every request to the API Worker from outside. */
export async function answerConsoleHost(request: Request, env: Env, execution: ExecutionContext): Promise<Response> {
  const startedAt = Date.now();
  const { url } = request;
  const path = url.slice(url.indexOf("/", "https://".length));
  const requestId = requestIdOf(request);
  const response = await respond(request, requestId, () => {
    const services = openServices(env, execution, requestId);
    // The router would cost the proxy much of its throughput. Under the API's other host names, it still leads there.
    if (url.startsWith(env.VERANDA_CONSOLE_URL + PROXY_PREFIX)) {
      return whenReady(services, () => answerProxy(services, request));
    }
    const route = () => app.fetch(request, { services, ASSETS: env.ASSETS }, execution);
    return isAmong(UNGUARDED, path) ? route() : whenReady(services, route);
  });
  addSecurityHeaders(response, url.startsWith("https:"));
  if (!isAmong(POLLED, path)) consoleTraffic.count(response, env, execution, startedAt);
  return response;
}
