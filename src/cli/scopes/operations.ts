import { GraphQLError, Lexer, parse, Source, TokenKind } from "graphql";
import { type DefaultTreeAdapterTypes, parse as parseHtml } from "parse5";
import { LIMITS } from "../../contracts/limits.ts";
import { HOLE, stringsIn } from "./strings.ts";

const DOCUMENT_START = /^(?:[\s\u{E000}]|#.*\n)*(?:(?:query|mutation|subscription|fragment)\b[^{]*)?\{/u;
const UNKNOWN = "__unknown";

function scriptsIn(html: string): string[] {
  const scripts: string[] = [];
  const nodes: DefaultTreeAdapterTypes.Node[] = [parseHtml(html)];
  for (const node of nodes) {
    if (!("childNodes" in node)) continue;
    const isScript = node.nodeName === "script";
    for (const child of node.childNodes) {
      if (isScript && "value" in child) scripts.push(child.value);
      else nodes.push(child);
    }
    if ("attrs" in node) scripts.push(...node.attrs.filter(({ name }) => /^on/.test(name)).map(({ value }) => value));
  }
  return scripts;
}

/**
 * The document's tokens, less its arguments, which never bear on scopes and are where most holes are. A hole among
 * fields stays, as a field that the gate passes over. One outside all braces is a name, or an appended fragment.
 */
function skeletonOf(text: string): string {
  const lexer = new Lexer(new Source(text.replaceAll(HOLE, UNKNOWN)));
  const kept: string[] = [];
  let braces = 0;
  let parentheses = 0;
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    const word = token.kind === TokenKind.NAME ? token.value : token.kind;
    if (word === "(") parentheses++;
    if (parentheses === 0) {
      braces += Number(word === "{") - Number(word === "}");
      if (braces > 0 || !word.startsWith(UNKNOWN)) kept.push(word);
    }
    if (word === ")") parentheses--;
  }
  return kept.join(" ");
}

function definitionsOf(text: string): string[] {
  if (!DOCUMENT_START.test(text) || text.length > LIMITS.queryBytes) return [];
  try {
    const skeleton = skeletonOf(text);
    const definitions = parse(skeleton).definitions.map(({ loc }) => skeleton.slice(loc?.start, loc?.end));
    // "{ workspace }" is valid syntax, and a placeholder in a sentence too.
    return definitions.filter((definition) => !/^\{[^{]*$/.test(definition));
  } catch (error) {
    // Most strings that begin with a brace are JSON or CSS.
    if (error instanceof GraphQLError || error instanceof RangeError) return [];
    throw error;
  }
}

/** The operations and fragments that a page or a script spells out, without arguments, and with a space between tokens. */
export function definitionsIn(text: string, isPage: boolean): string[] {
  return [...new Set((isPage ? scriptsIn(text) : [text]).flatMap(stringsIn).flatMap(definitionsOf))];
}
