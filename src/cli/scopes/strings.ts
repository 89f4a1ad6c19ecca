import jsTokens from "js-tokens";

/** Stands for a part of a string that is known only when the script runs. */
export const HOLE = "\u{E000}";

const ESCAPE = /\\(?:u\{([\da-f]{1,5})\}|u([\da-f]{4})|x([\da-f]{2})|\r?\n|(.))/gis;
const BLANKS = new Set(["WhiteSpace", "LineTerminatorSequence", "SingleLineComment", "MultiLineComment"]);
/** The punctuation that a sum of strings goes on through. */
const JOINTS = new Set(["+", ".", "?."]);

function unescaped(raw: string): string {
  return raw.replace(ESCAPE, (_, long?: string, unit?: string, byte?: string, letter = "") => {
    const code = long ?? unit ?? byte;
    if (code) return String.fromCodePoint(Number.parseInt(code, 16));
    return /[nrt]/.test(letter) ? "\n" : letter;
  });
}

/** The inside of a pair of brackets, or of a template's `${}`. */
interface Level {
  /** The string that is being put together here. The arguments of `.concat()` share that of the level above. */
  sum: { text?: string };
  isConcat?: boolean;
}

/** Every string of a script. The parts of a template, a sum or a `concat`, as compilers write templates, count as one. */
export function stringsIn(script: string): string[] {
  const strings: string[] = [];
  const outer: Level[] = [];
  let level: Level = { sum: {} };
  let before = "";
  const add = (text: string) => (level.sum.text = (level.sum.text ?? "") + text);
  const end = () => {
    if (level.isConcat) return;
    if (level.sum.text !== undefined) strings.push(level.sum.text);
    level.sum = {};
  };
  const enter = (isConcat = false) => {
    outer.push(level);
    level = { sum: isConcat ? level.sum : {}, isConcat };
  };
  const leave = () => {
    end();
    level = outer.pop() ?? level;
  };

  for (const { type, value } of jsTokens(script)) {
    if (BLANKS.has(type)) continue;
    const isOperand = before === "+" || (level.isConcat && (before === "," || before === "("));
    if (type === "StringLiteral" || type === "NoSubstitutionTemplate" || type.startsWith("Template")) {
      if (value.startsWith("}")) leave();
      else if (!isOperand) end();
      const opensHole = type === "TemplateHead" || type === "TemplateMiddle";
      add(opensHole ? unescaped(value.slice(1, -2)) + HOLE : unescaped(value.slice(1, -1)));
      if (opensHole) enter();
    } else if (value === ")" || value === "]" || value === "}") leave();
    else {
      if (isOperand && level.sum.text !== undefined) add(HOLE);
      if (value === "(" || value === "[" || value === "{") enter(before === "concat" && level.sum.text !== undefined);
      else if (type === "Punctuator" && !JOINTS.has(value)) end();
    }
    before = value;
  }
  while (outer.length > 0) leave();
  end();
  return strings;
}
