import * as v from "valibot";

// Parts for validating documents that people write by hand.

export interface FieldProblem {
  /** A setting's key, or a path such as `settings.0.type`. */
  field: string;
  message: string;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export const folded = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");

/**
 * An object whose property names may be in any letter case, with or without "_" and "-". Null counts as absent.
 *
 * @param options.isClosed Refuses properties that are not among the entries, instead of dropping them.
 */
export function lenientObject<const Entries extends v.ObjectEntries>(
  entries: Entries,
  { aliases = {}, isClosed = false }: { aliases?: Record<string, keyof Entries & string>; isClosed?: boolean } = {},
) {
  const known = Object.keys(entries);
  const spellings = [...known.map((name) => [name, name] as const), ...Object.entries(aliases)];
  const names = new Map(spellings.map(([spelling, name]) => [folded(spelling), name]));
  return v.pipe(
    v.custom<Record<string, unknown>>(isRecord, "must be an object"),
    v.rawTransform(({ dataset: { value: input }, addIssue }) => {
      const renamed: Record<string, unknown> = {};
      for (const [key, value] of Object.entries(input)) {
        const name = names.get(folded(key));
        const refuse = (message: string): void =>
          addIssue({ message, path: [{ type: "object", origin: "key", input, key, value }] });
        if (value === null || value === undefined) continue;
        if (name && name in renamed) refuse(`repeats ${name}`);
        else if (name) renamed[name] = value;
        else if (isClosed) refuse(`is not one of ${known.join(", ")}`);
      }
      return renamed;
    }),
    v.object(entries, "is required"),
  );
}

/** A list, which may also be written as an object. `fromEntry` makes an item of each of its properties. */
export function listOf<const Item extends v.GenericSchema>(
  item: Item,
  most: number,
  fromEntry: (name: string, value: unknown) => unknown,
) {
  return v.pipe(
    v.unknown(),
    v.transform((given) => (isRecord(given) ? Object.entries(given).map((entry) => fromEntry(...entry)) : given)),
    v.array(v.unknown(), "must be a list"),
    v.maxLength(most, `holds at most ${most} items`),
    v.array(item),
  );
}

/** Refuses each item of a list whose `property` an earlier item has too. */
export function distinct<Item extends object>(property: keyof Item & string) {
  return v.checkItems<Item[], string>(
    (item, place, items) => items.findIndex((other) => other[property] === item[property]) === place,
    `has the same ${property} as an earlier one`,
  );
}

export const textOf = (length: number) =>
  v.pipe(v.string("must be text"), v.maxLength(length, `is over ${length} characters`));

export const shaped = (pattern: RegExp, length: number, rule: string) =>
  v.pipe(textOf(length), v.trim(), v.regex(pattern, rule));

export const flag = v.boolean("must be true or false");

export function wholeNumber(least: number, most: number) {
  const rule = `must be a whole number from ${least} to ${most}`;
  return v.pipe(v.number(rule), v.integer(rule), v.minValue(least, rule), v.maxValue(most, rule));
}
