import { CliError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { ask } from "../prompt.ts";
import { lossesOf, type Proposal, requireApplicable } from "./plan.ts";
import { stepSummary } from "./report.ts";

export interface ConsentFlags {
  allowDataLoss?: true;
}

/** Returns only if the plan can be applied, and the person agrees to whatever it loses. */
export async function requireConsent(run: Invocation<ConsentFlags>, { input, plan }: Proposal): Promise<void> {
  const { shell, out, flags } = run;
  requireApplicable(plan);
  const losses = lossesOf(plan).map(stepSummary);
  if (losses.length === 0 || flags.allowDataLoss) return;
  const refusal = (message: string) => new CliError(message, { kind: "conflict", code: "DATA_LOSS", facts: { plan } });
  const hint = input.drop ? [] : ['To keep a renamed field, give it "renamedFrom".'];
  if (!shell.stdin.isTTY || out.isJson) {
    const fix = [...hint, "To agree to the loss, add --allow-data-loss."].join(" ");
    throw refusal(`Nothing was changed, since data would be lost. ${losses.join(". ")}. ${fix}`);
  }
  const listed = losses.map((loss) => `  ${loss}`);
  for (const line of [`In the workspace ${input.workspaceSlug}:`, ...listed, ...hint]) out.note(line);
  const answer = await ask(shell, 'This cannot be undone. Type "yes" to lose that data:');
  if (answer.toLowerCase() !== "yes") throw refusal('The answer was not "yes", so nothing was changed.');
}
