import { IS_CHECKOUT, startCommand } from "../project.ts";

/** A check is "skipped" when something else keeps it from being made. */
export type Finding = { check: string; message: string } & (
  | { status: "ok" }
  | { status: "warning" | "failed" | "skipped"; fix: string }
);

export const ok = (check: string, message: string): Finding => ({ check, status: "ok", message });

const withFix =
  (status: Exclude<Finding["status"], "ok">) =>
  (check: string, message: string, fix: string): Finding => ({ check, status, message, fix });

export const warning = withFix("warning");
export const failed = withFix("failed");
export const skipped = withFix("skipped");

/** The problems, or else that there are none. */
export function problemsOr(fine: Finding, problems: (Finding | false | undefined)[]): Finding[] {
  const found = problems.filter((each) => typeof each === "object");
  return found.length > 0 ? found : [fine];
}

export function deployCommand(flag?: string): string {
  if (!flag) return IS_CHECKOUT ? "npm run deploy" : "veranda cloudflare deploy";
  return `${deployCommand()}${IS_CHECKOUT ? " --" : ""} ${flag}`;
}

export const REDEPLOY = `Run "${deployCommand()}".`;

/** What makes an installation's Workers match this release and its settings. */
export const refresh = (kind: "local" | "deployed"): string =>
  kind === "local" ? `Stop the stack, and run "${startCommand()}".` : REDEPLOY;
