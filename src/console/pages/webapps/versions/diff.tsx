import { structuredPatch } from "diff";
import { useLoad } from "../../../api/hooks.ts";
import { Loaded } from "../../../components/states.tsx";
import { type FileText, type Named, readText } from "../webapp.ts";

const MOST_LINES = 2000;
const LINE_LENGTH = 2000;
const ABSENT: FileText = { text: "" };
const MEANINGS: Record<string, string> = { "+": "added", "-": "removed", "@": "gap", "\\": "gap" };

interface Line {
  key: string;
  sign: string;
  text: string;
  before?: number;
  after?: number;
}

function compare(before: FileText, after: FileText): Line[] | string {
  if (before.text === undefined || after.text === undefined) {
    return (before.why ?? after.why) === "BINARY_FILE"
      ? "This file is not UTF-8 text, so it has no lines to compare."
      : "This file is too large to compare.";
  }
  const patch = structuredPatch("", "", before.text, after.text, "", "", {
    context: 3,
    stripTrailingCr: true,
    timeout: 1000,
  });
  if (!patch) return "Too much of this file changed to compare it line by line.";
  if (patch.hunks.length === 0)
    return before.text === after.text ? "This file is empty." : "Only its line endings changed.";
  return patch.hunks.flatMap(({ oldStart, newStart, lines }, hunk) => {
    let [old, now] = [oldStart, newStart];
    return (hunk > 0 ? ["@⋯", ...lines] : lines).map((line, index) => {
      const sign = line.charAt(0);
      const text = line.length > LINE_LENGTH ? `${line.slice(1, LINE_LENGTH)}…` : line.slice(1);
      return {
        key: `${hunk} ${index}`,
        sign,
        text,
        before: " -".includes(sign) ? old++ : undefined,
        after: " +".includes(sign) ? now++ : undefined,
      };
    });
  });
}

interface DiffProps {
  webapp: Named;
  path: string;
  /** The ids of the two sides. A side that lacks the file has none. */
  before?: string | null;
  after?: string | null;
}

export function Diff({ webapp, path, before, after }: DiffProps) {
  const read = (ref?: string | null) => (ref ? readText(webapp, ref, path) : ABSENT);
  const load = useLoad(async () => compare(...(await Promise.all([read(before), read(after)]))));
  return (
    <Loaded load={load}>
      {(lines) =>
        typeof lines === "string" ? (
          <p class="diff-note muted">{lines}</p>
        ) : (
          <div class="diff mono">
            {lines.slice(0, MOST_LINES).map(({ key, sign, text, before, after }) => (
              <div key={key} class={MEANINGS[sign]}>
                <span aria-hidden="true">{before}</span>
                <span aria-hidden="true">{after}</span>
                <span>{"+-".includes(sign) && sign}</span>
                <span>{text}</span>
              </div>
            ))}
            {lines.length > MOST_LINES && <p class="diff-note muted">And {lines.length - MOST_LINES} more lines.</p>}
          </div>
        )
      }
    </Loaded>
  );
}
