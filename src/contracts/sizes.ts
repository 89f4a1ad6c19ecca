const POWERS = ["", "k", "m", "g", "t"];

export const SIZE_RULE = 'a size with its unit, such as "500 MB" or "10 GiB"';

/** The bytes in a size as people write it. The unit is needed, since a bare "10" is seldom meant as bytes. */
export function parseSize(text: string): number | undefined {
  const [, amount, prefix = "", binary] =
    /^(\d{1,15}(?:\.\d{1,9})?) ?(?:([kmgt])(i)?)?b$/.exec(text.trim().toLowerCase()) ?? [];
  const bytes = Math.round(Number(amount) * (binary ? 1024 : 1000) ** POWERS.indexOf(prefix));
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}
