import jsTokens from "js-tokens";

/** Stands for a part of a string that is known only when the script runs. */
export const HOLE = "\u{E000}";

const ESCAPE = /\\(?:u\{([\da-f]{1,5})\}|u([\da-f]{4})|x([\da-f]{2})|\r?\n|(.))/gis;
const BLANKS = new Set(["WhiteSpace", "LineTerminatorSequence", "SingleLineComment", "MultiLineComment"]);

function unescaped(raw: string): string {
  return raw.replace(ESCAPE, (_, long?: string, unit?: string, byte?: string, letter = "") => {
    const code = long ?? unit ?? byte;
    if (code) return String.fromCodePoint(Number.parseInt(code, 16));
    return /[nrt]/.test(letter) ? "\n" : letter;
  });
}

/** Every string and template of a script. Literals that are joined by `+` count as one. */
export function stringsIn(script: string): string[] {
  const strings: string[] = [];
  const templates: { text: string; joins?: number }[] = [];
  /** The index of the string just before, and of the one that a literal here would be added to. */
  let previous: number | undefined;
  let joins: number | undefined;
  const add = (text: string, to: number | undefined): number => {
    if (to === undefined) return strings.push(text) - 1;
    strings[to] += text;
    return to;
  };

  for (const { type, value } of jsTokens(script)) {
    if (BLANKS.has(type)) continue;
    let added: number | undefined;
    const template = templates.at(-1);
    if (type === "StringLiteral" || type === "NoSubstitutionTemplate")
      added = add(unescaped(value.slice(1, -1)), joins);
    else if (type === "TemplateHead") templates.push({ text: unescaped(value.slice(1, -2)), joins });
    else if (type === "TemplateMiddle" && template) template.text += HOLE + unescaped(value.slice(1, -2));
    else if (type === "TemplateTail" && template) {
      templates.pop();
      added = add(template.text + HOLE + unescaped(value.slice(1, -1)), template.joins);
    } else if (type === "IdentifierName" && joins !== undefined) added = add(HOLE, joins);
    else if (previous !== undefined && strings[previous]?.endsWith(HOLE) && /^[.\w$]+$/.test(value)) added = previous;
    joins = value === "+" ? previous : undefined;
    previous = added;
  }
  return strings;
}
