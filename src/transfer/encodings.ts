// Signs of a text file's encoding.

export const FALLBACK = "windows-1252";

/** The later bytes of a UTF-8 character, as windows-1252 shows them. */
const TRAIL = "[\xa0-\xbf€‰‘’“”•–—™œŒ„…]";

/**
 * What text of another code page, or UTF-8 with a stray byte, turns into when it is read as windows-1252, and what
 * Western European text hardly ever holds.
 */
export const NOT_WESTERN = new RegExp(
  [
    /[\x80-\x9f¤¦¨¬¯¸ƒ†‡ˆ˜‚‹›ŠšŽžŸÐðÝýÞþ]/, // Controls, and letters and signs that stand where other alphabets do.
    /[À-ÿ]{4}|(?<![A-Za-zÀ-ÿ])[À-ÿ]{3}(?![A-Za-zÀ-ÿ])/, // A word of another script.
    new RegExp(`[Â-Å]${TRAIL}|â€|([Â-ß]${TRAIL}|[à-ï]${TRAIL}{2}){2}`), // UTF-8.
    /[A-Za-zÀ-ÿ][¡¢£¥§©«±¶»¼½¾¿×÷¹³µ„…•‰™–—][a-zà-ÿ]|[£¥¼½¾¹³][a-zà-ÿ]{2}/, // A sign inside a word.
    /[a-z][À-ÖØ-Þ]/, // A capital inside a word.
  ]
    .map(({ source }) => source)
    .join("|"),
);

export function isMostlyUtf8(bytes: Uint8Array): boolean {
  const letters = new TextDecoder().decode(bytes).replace(/\p{ASCII}+/gu, "");
  return letters.replaceAll("\ufffd", "").length >= letters.length / 2;
}

/** UTF-32's little-endian mark begins with UTF-16's, so it comes first. */
const MARKS = Object.entries({
  "utf-32le": "fffe0000",
  "utf-32be": "0000feff",
  "utf-8": "efbbbf",
  "utf-16le": "fffe",
  "utf-16be": "feff",
});

/** With no mark, UTF-16 shows in the zero byte beside each ASCII character. */
export function unmarkedUtf16(head: Uint8Array): string | undefined {
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  const offsets = Array.from({ length: head.length >> 1 }, (_, index) => 2 * index);
  const isAscii = (unit: number): boolean => (unit >= 0x20 && unit < 0x7f) || [9, 10, 13].includes(unit);
  const isMostlyAscii = (littleEndian: boolean): boolean =>
    offsets.filter((offset) => isAscii(view.getUint16(offset, littleEndian))).length > offsets.length / 2;
  if (isMostlyAscii(true)) return "utf-16le";
  return isMostlyAscii(false) ? "utf-16be" : undefined;
}

/** The encoding that a byte-order mark names, and the mark's length. */
export function markOf(head: Uint8Array): [encoding: string | undefined, bytes: number] {
  const start = [...head.subarray(0, 4)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const [encoding, mark = ""] = MARKS.find(([, hex]) => start.startsWith(hex)) ?? [];
  return [encoding, mark.length / 2];
}
