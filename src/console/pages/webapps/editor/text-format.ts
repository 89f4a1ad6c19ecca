const BOM = "\uFEFF";

/** What a file has besides the text that an author sees, and must have again when it is saved. */
export interface TextFormat {
  hasBom: boolean;
  /** With `mixed`, lines end at "\n" alone and each "\r" stays in the text, where it shows. */
  endings: "lf" | "crlf" | "mixed";
}

export function splitFormat(stored: string): { text: string; format: TextFormat } {
  const hasBom = stored.startsWith(BOM);
  const body = hasBom ? stored.slice(1) : stored;
  if (!body.includes("\r")) return { text: body, format: { hasBom, endings: "lf" } };
  if (/\r(?!\n)|(?<!\r)\n/.test(body)) return { text: body, format: { hasBom, endings: "mixed" } };
  return { text: body.replaceAll("\r\n", "\n"), format: { hasBom, endings: "crlf" } };
}

export function joinFormat(text: string, { hasBom, endings }: TextFormat): string {
  return (hasBom ? BOM : "") + (endings === "crlf" ? text.replaceAll("\n", "\r\n") : text);
}
