// Read-only tables that every workspace has, from the runtime's copy of Unicode's CLDR. Each row is an id and a name.

export interface BuiltInRow {
  id: string;
  name: string;
}

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];
/** CLDR names these too, but ISO 3166 gives them to no country. Kosovo's XK stays, since it is in common use. */
const NOT_COUNTRIES = new Set("AC CP CQ DG EA EU EZ IC QO TA UN XA XB ZZ".split(" "));

const pairs = (): string[] => LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
const isCurrent = (locale: string): boolean => Intl.getCanonicalLocales(locale)[0] === locale;

function named(type: Intl.DisplayNamesType, ids: string[]): BuiltInRow[] {
  const names = new Intl.DisplayNames("en", { type, fallback: "none" });
  return ids.flatMap((id) => {
    const name = names.of(id);
    return name ? [{ id, name }] : [];
  });
}

const SOURCES = {
  countries() {
    const codes = pairs().map((code) => code.toUpperCase());
    return named(
      "region",
      codes.filter((code) => !NOT_COUNTRIES.has(code) && isCurrent(`und-${code}`)),
    );
  },
  currencies: () => named("currency", Intl.supportedValuesOf("currency")),
  // CLDR prefers "fil" to Tagalog's code, and "ak" to Twi's, but ISO 639-1 has them.
  languages: () => named("language", [...pairs().filter(isCurrent), "tl", "tw"]),
  timeZones: () =>
    [...new Set([...Intl.supportedValuesOf("timeZone"), "UTC"])].map((id) => ({ id, name: id.replaceAll("_", " ") })),
};

export type BuiltIn = keyof typeof SOURCES;
export const BUILT_INS = Object.keys(SOURCES) as BuiltIn[];
export const isBuiltIn = (name: string): name is BuiltIn => Object.hasOwn(SOURCES, name);

const made = new Map<BuiltIn, BuiltInRow[]>();

export function builtInRows(table: BuiltIn): BuiltInRow[] {
  const rows = made.get(table) ?? SOURCES[table]();
  made.set(table, rows);
  return rows;
}

/** A zone has other names, such as Asia/Kolkata for Asia/Calcutta, and browsers differ in which they report. */
function listedZone(name: string): string {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return name;
  }
}

/** The id as the table spells it, if it has one like it. */
export function builtInId(table: BuiltIn, given: string): string | undefined {
  const find = (id: string) => builtInRows(table).find((row) => row.id.toLowerCase() === id.toLowerCase())?.id;
  const exact = builtInRows(table).some(({ id }) => id === given) ? given : find(given);
  return exact ?? (table === "timeZones" ? find(listedZone(given)) : undefined);
}
