/** Escapes what would move the cursor, recolour or reorder a terminal's text. File names and replies are not ours. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** As `printable`, but keeps line breaks and tabs. */
export function printableLines(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(/[^\n\t]+/g, printable);
}

/** `JSON.stringify` escapes only the control characters below U+0020. */
export function printableJson(value: unknown): string {
  const escaped = (mark: string) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value, null, 2).replace(/[\u007f-\u009f\p{Bidi_Control}]/gu, escaped);
}

export function alignColumns(rows: string[][]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths?.[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}

export function progressBar(fraction: number, width = 24): string {
  const done = Math.min(Math.max(fraction || 0, 0), 1);
  return `${"█".repeat(Math.floor(done * width)).padEnd(width, "░")} ${String(Math.floor(done * 100)).padStart(3)}%`;
}

/** The first few, and a count of the rest. */
export function someOf(items: readonly string[], shown = 20): string {
  return items.slice(0, shown).join(", ") + (items.length > shown ? `, and ${items.length - shown} more` : "");
}

/** "2026-03-01 14:05", in this machine's time zone. */
export function localTime(instant: string | null | undefined): string {
  if (!instant) return "";
  const date = new Date(instant);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16).replace("T", " ");
}

/** Enough of an id to type. Commands take any beginning that fits one alone. */
export function shortId(id: string): string {
  return id.slice(0, 8);
}
