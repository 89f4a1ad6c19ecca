import slugify from "@sindresorhus/slugify";
import { LIMITS } from "../contracts/limits.ts";
import { Refusal } from "./errors.ts";

export function isUuid(text: string): boolean {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
}

/** A one-line name, trimmed. `label` says in the refusal which input is meant. */
export function cleanName(given: string, label = "The name"): string {
  const name = given.trim().normalize("NFC");
  if (name === "") throw new Refusal("INVALID_INPUT", `${label} is empty. Give one.`);
  if (name.length > LIMITS.nameLength) {
    throw new Refusal("INVALID_INPUT", `${label} is over ${LIMITS.nameLength} characters. Shorten it.`);
  }
  if (/\p{Cc}/u.test(name)) {
    throw new Refusal("INVALID_INPUT", `${label} holds a line break or another control character. Remove it.`);
  }
  return name;
}

/** Free text. Undefined (keep the value) and null (clear it) pass through, as Drizzle's `set` reads them. */
export function cleanDescription<Text extends string | null | undefined>(given: Text, label = "The description"): Text {
  if (given && given.length > LIMITS.descriptionLength) {
    throw new Refusal("INVALID_INPUT", `${label} is over ${LIMITS.descriptionLength} characters. Shorten it.`);
  }
  return given;
}

export function cleanWebAddress(given: string): URL {
  const url = /^\s*https?:\/\//i.test(given) ? URL.parse(given) : null;
  if (!url || url.href.length > LIMITS.urlLength) {
    const message = `Give an address that starts with https:// or http://, of at most ${LIMITS.urlLength} characters.`;
    throw new Refusal("INVALID_URL", message);
  }
  if (url.username || url.password) {
    throw new Refusal(
      "INVALID_URL",
      "The address holds a user name or a password, which viewers could read. Remove it.",
    );
  }
  return url;
}

/** An ASCII slug. A name in a script that cannot be transliterated gets `fallback`. */
export function toSlug(name: string, fallback: string, maxLength = 100): string {
  return slugify(name, { decamelize: false }).slice(0, maxLength).replace(/-+$/, "") || fallback;
}

/** The slug with six random hex digits, for when it is taken. */
export function withSuffix(slug: string, maxLength = 100): string {
  return `${slug.slice(0, maxLength - 7).replace(/-+$/, "")}-${crypto.randomUUID().slice(0, 6)}`;
}

/**
 * Tries `insert` with the slug, then with suffixes while it is refused with the code SLUG_TAKEN. The unique
 * constraint decides, so two requests that race for one slug both succeed.
 */
export async function withFreeSlug<Result>(
  slug: string,
  insert: (slug: string) => Promise<Result>,
  maxLength = 100,
): Promise<Result> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await insert(attempt === 0 ? slug : withSuffix(slug, maxLength));
    } catch (error) {
      if (!(error instanceof Refusal && error.code === "SLUG_TAKEN") || attempt === 10) throw error;
    }
  }
}

export const slugTaken = (): Refusal => new Refusal("SLUG_TAKEN", "No free slug was found. Choose another name.");
