import type { CallOrder } from "../../../contracts/app-calls.ts";

interface Candidate {
  saved: { appName: string; number: number; turn?: number };
  waiting: { size: number };
}

export const turnOf = ({ saved }: Candidate): number => saved.turn ?? 0;

/** Of the streams that have registered a name, those that get a call, by their apps' names. */
export function choose<Stream extends Candidate>(routing: CallOrder["routing"], candidates: Stream[]): Stream[] {
  if (routing === "one-stream") {
    // By load first, so that a handler that hangs is passed over.
    return candidates.toSorted((a, b) => a.waiting.size - b.waiting.size || turnOf(a) - turnOf(b)).slice(0, 1);
  }
  const ordered = candidates.toSorted(
    (a, b) => a.saved.appName.localeCompare(b.saved.appName, "en") || a.saved.number - b.saved.number,
  );
  if (routing === "each-stream") return ordered;
  // An app's newest stream is that of its incoming container, or the one that replaced a broken connection.
  return [...new Map(ordered.map((each) => [each.saved.appName, each])).values()];
}
