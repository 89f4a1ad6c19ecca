import { isDeepStrictEqual } from "node:util";
import packageJson from "../../../package.json" with { type: "json" };
import {
  type HealthCheck,
  type HealthReport,
  NOT_SET_UP,
  type NodeState,
  type QueueState,
} from "../../contracts/health.ts";
import { type KeyStatus, keyId } from "../../contracts/keyring.ts";
import { errorMessage } from "../errors.ts";
import type { Installation } from "../installation/installation.ts";
import { operatorRequest } from "../installation/operator.ts";
import { plural, someOf } from "../terminal.ts";
import {
  deployCommand,
  type Finding,
  failed,
  ok,
  problemsOr,
  REDEPLOY,
  refresh,
  skipped,
  warning,
} from "./findings.ts";

const TIMEOUT_MS = 20_000;
const SLOW_SECONDS = 60;
/** The sweep resends a lost message within 15 minutes, so an older event is stuck. */
const STUCK_SECONDS = 20 * 60;

type Subject = Pick<Installation, "kind" | "home" | "consoleUrl" | "keys">;

/** Status 0 stands for no answer at all. */
export interface Answer<Body> {
  status: number;
  body?: Body;
  message?: string;
}

export async function askWorker<Body>(installation: Subject, path: string): Promise<Answer<Body>> {
  try {
    const options = { method: "GET", signal: AbortSignal.timeout(TIMEOUT_MS) };
    const { statusCode: status, body } = await operatorRequest(installation, path, options);
    const json = (await body.json().catch(() => undefined)) as (Body & { errors?: { message?: string }[] }) | undefined;
    return status === 200 ? { status, body: json } : { status, message: json?.errors?.[0]?.message };
  } catch (error) {
    return { status: 0, message: errorMessage(error) };
  }
}

/** Why there is no report. */
export function judgeSilence({ kind, home, consoleUrl }: Subject, { status, message }: Answer<unknown>): Finding {
  const look = kind === "local" ? refresh(kind) : "Mend what the dns, tls and routes checks report.";
  if (status === 0) return failed("api", message ?? "", look);
  if (status === 503 && message?.startsWith(NOT_SET_UP)) {
    return failed("secrets", message, kind === "local" ? refresh(kind) : `${REDEPLOY} Correct a setting with --set.`);
  }
  if (status === 401 && message) {
    const fix = `Copy ${home} from the machine that last changed the keys, and check this machine's clock.`;
    return failed("secrets", "The Worker does not accept this machine's signing key.", fix);
  }
  if (message) return failed("api", `${consoleUrl} answered ${status}: ${message}`, refresh(kind));
  return failed("api", `${consoleUrl} answered ${status}, and not as Veranda's API does.`, look);
}

const FIXES: Record<string, string> = {
  postgres: `Check Neon's status. For a new password, run "${deployCommand("--database-url")}".`,
  schema: 'Run "veranda migrate", from the release that is deployed.',
  appsDatabase: `Check the apps' database. For a new URL, run "${deployCommand("--apps-database")}".`,
  identityProvider: "See docs/sign-in.md for the provider's settings.",
};

function judgeDependency({ kind }: Subject, { name, status, critical, message }: HealthCheck): Finding {
  const fix =
    kind === "local" ? refresh(kind) : (FIXES[name] ?? `Check Cloudflare's status. If it is well: ${REDEPLOY}`);
  if (status === "ok" || status === "off") return ok(`api.${name}`, message);
  if (status === "unknown") return skipped(`api.${name}`, message, "Mend the failed checks first.");
  return (status === "down" && critical ? failed : warning)(`api.${name}`, message, fix);
}

export function judgeReport(subject: Subject, report: HealthReport): Finding[] {
  const missing = Object.keys(report.bindings).filter((name) => !report.bindings[name]);
  const running = `It runs Veranda ${report.version}`;
  // The queue and the nodes are judged by their figures, which leaves only a queue that refuses messages.
  const isOwnFinding = ({ name, status }: HealthCheck) =>
    name === "queue" ? status === "down" : name !== "bindings" && name !== "nodes";
  return [
    report.version === packageJson.version
      ? ok("api", `${running}.`)
      : warning(
          "api",
          `${running}, and this copy is ${packageJson.version}.`,
          `Use that release here, or: ${refresh(subject.kind)}`,
        ),
    ok("secrets", "The Worker has its secrets, and its settings are valid."),
    missing.length > 0
      ? failed("bindings", `The API Worker lacks ${missing.join(", ")}.`, refresh(subject.kind))
      : ok("bindings", `The API Worker has ${Object.keys(report.bindings).join(", ")}.`),
    ...report.checks.filter(isOwnFinding).map((check) => judgeDependency(subject, check)),
  ];
}

export function judgeQueue({ kind, consoleUrl }: Subject, queue: QueueState | null | undefined): Finding[] {
  if (!queue) return [skipped("queue", "The backlog cannot be read.", "Mend the database first.")];
  const { waiting, lagSeconds, deadLetters } = queue;
  const backlog = `Waiting: ${plural(waiting, "event")}${waiting ? `, the oldest for ${Math.round(lagSeconds)} s` : ""}.`;
  const lagging = lagSeconds > STUCK_SECONDS ? failed : warning;
  const letters = `Mend the cause that ${consoleUrl}/admin/dead-letters shows, and replay them there.`;
  return [
    lagSeconds > SLOW_SECONDS
      ? lagging(
          "queue",
          backlog,
          `Look for "Handling events failed" in the API's log. If nothing is logged: ${refresh(kind)}`,
        )
      : ok("queue", backlog),
    deadLetters > 0
      ? warning("dead-letters", `${plural(deadLetters, "message")} could not be handled.`, letters)
      : ok("dead-letters", "There are none."),
  ];
}

export function judgeNodes(nodes: NodeState[] | null | undefined): Finding[] {
  if (!nodes) return [skipped("nodes", "The API did not report them.", "Mend the failed checks first.")];
  const named = (status: NodeState["status"]) => nodes.filter((node) => node.status === status).map(({ name }) => name);
  const [online, lost, unseen] = [named("ONLINE"), named("LOST"), named("NEW")];
  const isIdle = online.length > 0 && !nodes.some((node) => node.status === "ONLINE" && !node.isDraining);
  const restart = 'Start the agent there, or remove the node with "veranda nodes revoke".';
  const summary = online.length > 0 ? `Online: ${someOf(online)}.` : "There are none, so no pipeline or app can run.";
  return problemsOr(ok("nodes", summary), [
    lost.length > 0 && (online.length > 0 ? warning : failed)("nodes", `Lost: ${someOf(lost)}.`, restart),
    unseen.length > 0 && warning("nodes", `Never connected: ${someOf(unseen)}.`, restart),
    isIdle && warning("nodes", "Every online node is draining.", 'Run "veranda nodes drain <node> --undo".'),
  ]);
}

export function judgeKeys({ keys, home }: Subject, status: KeyStatus | undefined): Finding[] {
  const uses = ["signing", "encryption"] as const;
  const isRolling = uses.some((use) => (status ?? keys)[use].length > 1);
  const finish = 'Run "veranda keys retire", an hour or more after "veranda keys rotate".';
  const rolling = isRolling && warning("keys", "A key rollover is unfinished: other keys are still accepted.", finish);
  if (!status) return [rolling || skipped("keys", "The API did not report them.", "Mend the failed checks first.")];

  const isStale = uses.some((use) => !keys[use].map(keyId).includes(status[use][0] ?? ""));
  const isAhead = !isStale && uses.some((use) => !isDeepStrictEqual(keys[use].map(keyId), status[use]));
  const unreadable = Object.entries(status.secrets).filter(([id]) => !status.encryption.includes(id));
  const count = unreadable.reduce((sum, [, secrets]) => sum + secrets, 0);
  return problemsOr(ok("keys", "No rollover is under way, and every stored secret has its key."), [
    isStale && failed("keys", `The Worker uses a key that ${home} lacks.`, "Copy it from where the keys last changed."),
    count > 0 &&
      failed(
        "keys",
        `The Worker lacks the key of ${plural(count, "stored secret")}.`,
        'Put the key back, or enter those secrets again. "veranda keys list" shows its id.',
      ),
    isAhead ? warning("keys", `The Worker's keys differ from those in ${home}.`, finish) : rolling,
  ]);
}
