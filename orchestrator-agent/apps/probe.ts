import type { Deployment } from "../../src/contracts/agent.ts";
import { send } from "../http.ts";
import { messageOf } from "../log.ts";
import { metrics } from "../metrics.ts";

/** Asks from outside, so the image needs no tool of its own. Gives the problem, or undefined for a 2xx or 3xx. */
export async function probe(
  address: string | undefined,
  { port, healthPath }: Pick<Deployment, "port" | "healthPath">,
  timeoutMs: number,
): Promise<string | undefined> {
  const problem = address ? await ask(address, port, healthPath, timeoutMs) : "the container is not on the network";
  metrics.healthChecks.inc({ result: problem ? "failed" : "ok" });
  return problem;
}

async function ask(hostname: string, port: number, healthPath: string, timeoutMs: number) {
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const path = healthPath.replace(/[^!-~]+/g, encodeURIComponent);
    const response = await send({
      hostname,
      port,
      path,
      signal,
      agent: false,
      headers: { "user-agent": "veranda-agent" },
    });
    // Reading to the end spares the app a broken pipe, and the signal ends a body that never does.
    response.on("error", () => {}).resume();
    const status = response.statusCode ?? 0;
    return status >= 200 && status < 400 ? undefined : `status ${status}`;
  } catch (error) {
    if (signal.aborted) return `no answer within ${timeoutMs / 1000} s`;
    const text = messageOf(error);
    return text.includes("ECONNREFUSED") ? "connection refused; the app must listen on 0.0.0.0" : text;
  }
}
