import { fieldsOf, type Model } from "../../../contracts/tables/columns.ts";
import { reject } from "../../../contracts/tables/problems.ts";

/** A file field's value, as the API shows it. */
export interface Attachment {
  id: string;
  name: string;
  size: number;
  contentType: string;
}

export const fileFields = (table: Model) =>
  fieldsOf(table).flatMap(({ name, field }) => (field.type === "file" ? [{ name, maxBytes: field.maxBytes }] : []));

export function fileField(table: Model, name: string | undefined) {
  const fields = fileFields(table);
  const known = fields.map((field) => field.name).join(", ") || "none";
  return (
    fields.find((field) => field.name === name) ??
    reject("field", `must be a file field of ${table.name}, which has ${known}`)
  );
}
