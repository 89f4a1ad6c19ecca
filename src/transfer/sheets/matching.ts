import type { Column, Model } from "../../contracts/tables/columns.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import { TransferError } from "../errors.ts";

/** Without case, accents, spaces or signs. */
export const fold = (text: string): string =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}\p{M}]|[\u0300-\u036f]/gu, "");

export interface Match {
  /** The header's text, or such as "Column D" where it has none. */
  header: string;
  /** Where its cells go. */
  column?: Column | undefined;
  /** Why they go nowhere: it matches nothing, it also holds nothing, no file can set it, or the person said so. */
  leftOut?: "unknown" | "empty" | "automatic" | "chosen";
}

/** What a file can fill: the fields, a ledger's entry, and ids that are UUIDs. */
export const fillable = ({ columns }: Model): Column[] =>
  [...columns.values()].filter(({ name, field, valueType }) =>
    field
      ? field.type !== "sequence" && field.type !== "file"
      : name === "entryId" || (name === "id" && valueType === "uuid"),
  );

/** Finds the column that a header means: by its name, else by its label, and first as they are spelled. */
export function columnFinder(model: Model): (header: string) => Column | undefined {
  const columns = [...model.columns.values()];
  const spellings = [
    columns.map((column) => [column.name, column] as const),
    columns.flatMap((column) => (column.field?.label ? [[column.field.label, column] as const] : [])),
    columns.flatMap((column) => (column.name === "entryId" ? [["entry", column] as const] : [])),
  ];
  const lookups = [(text: string) => text, fold].flatMap((simplify) =>
    spellings.map((pairs) => ({ simplify, groups: Map.groupBy(pairs, ([text]) => simplify(text)) })),
  );
  return (header) => {
    const [first, second] = lookups.map(({ simplify, groups }) => groups.get(simplify(header))).find(Boolean) ?? [];
    return second || fold(header) === "" ? undefined : first?.[1];
  };
}

/** @param chosen For a column's place, the name that the person gave it, or null to leave it out. */
export function matchColumns(model: Model, headers: string[], chosen: ReadonlyMap<number, string | null>): Match[] {
  const [find, targets] = [columnFinder(model), fillable(model)];
  const names = [...chosen.values()].filter((name) => name !== null);
  const twice = names.find((name, place) => names.indexOf(name) < place);
  if (twice) throw new TransferError("INVALID_INPUT", `Two columns cannot both fill ${twice}. Leave one out.`);
  const taken = new Set(names);
  return headers.map((header, place): Match => {
    const name = chosen.get(place);
    if (name === null) return { header, leftOut: "chosen" };
    if (name !== undefined) {
      const column = targets.find((one) => one.name === name);
      if (column) return { header, column };
      const listed = targets.map((one) => one.name).join(", ");
      throw new TransferError(
        "INVALID_INPUT",
        `A file cannot fill ${quoted(name)} of ${model.name}. Choose from ${listed}.`,
      );
    }
    const column = find(header);
    if (!column || taken.has(column.name)) return { header, leftOut: "unknown" };
    // Ids are kept only on request, since an export would otherwise clash with the rows that it came from.
    if (column.name === "id" || !targets.includes(column)) return { header, leftOut: "automatic" };
    taken.add(column.name);
    return { header, column };
  });
}

/** The fields that every row needs, and that neither a column nor a default fills. */
export const missingFields = ({ columns }: Model, matches: Match[]): string[] =>
  [...columns.values()]
    .filter(({ field, isRequired }) => field && isRequired && field.type !== "sequence" && !("default" in field))
    .filter((column) => !matches.some((match) => match.column === column))
    .map(({ name }) => name);
