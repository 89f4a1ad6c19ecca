const ANCHOR_LENGTH = 2000;
/** A shorter one, such as a line break, is chance. */
const SHORTEST_OVERLAP = 16;

/**
 * What is new in a run's output, given what was printed of it. While the run lasts, the server shows only a window
 * on the end of the output, which slides. Afterwards it shows all.
 */
export function newOutput(printed: string, shown: string): string {
  if (shown.startsWith(printed)) return shown.slice(printed.length);
  const anchor = printed.slice(-ANCHOR_LENGTH);
  const found = shown.lastIndexOf(anchor);
  if (found !== -1) return shown.slice(found + anchor.length);
  for (let length = Math.min(anchor.length, shown.length); length >= SHORTEST_OVERLAP; length--) {
    if (anchor.endsWith(shown.slice(0, length))) return shown.slice(length);
  }
  return `\n[…]\n${shown}`;
}
