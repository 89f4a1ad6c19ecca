import { Paperclip } from "lucide-preact";
import type { Column } from "../../../contracts/tables/columns.ts";
import { useLoad } from "../../api/hooks.ts";
import { formatBytes, formatDateTime } from "../../format.ts";
import { useSession } from "../../shell/context.ts";
import { useCatalog } from "./catalog.ts";
import { type Attachment, isPerson, type Row, rowName } from "./table.ts";

interface ValueProps {
  column: Column;
  value: unknown;
  /** The row that a reference names, if it came with the value. Null if the user may not read it. */
  referred?: Row | null;
  /** Where a file is downloaded. */
  href?: string;
}

/** A date has no zone, so it is shown in the one that it is parsed in. */
export const formatDay = (day: string, options: Intl.DateTimeFormatOptions = { dateStyle: "medium" }): string =>
  new Date(day).toLocaleDateString(undefined, { ...options, timeZone: "UTC" });

/** The name of the row that a reference points to. For a row that cannot be read, its id. */
export function useRowName(table: string, id: string, known?: Row | null): string {
  const catalog = useCatalog();
  const target = catalog.tables.get(table);
  const { data, problem } = useLoad(
    async () => (target && id && known === undefined ? { id, row: await catalog.referred(target, id) } : undefined),
    `${table} ${id} ${known === undefined}`,
  );
  if (!id || !target || problem || known === null) return id;
  if (known) return rowName(target, known);
  if (data?.id !== id) return "…";
  return data.row ? rowName(target, data.row) : id;
}

function Reference({ table, id, known }: { table: string; id: string; known?: Row | null }) {
  return <>{useRowName(table, id, known)}</>;
}

function Person({ id }: { id: string }) {
  const { user } = useSession();
  const name = useCatalog().people.get(id) ?? (id === user.id ? user.displayName : "Not a member");
  return <span title={id}>{name}</span>;
}

function FileName({ file, href }: { file: Attachment; href?: string }) {
  const face = (
    <>
      <Paperclip /> {file.name} <small>{formatBytes(file.size)}</small>
    </>
  );
  if (!href) return face;
  return (
    <a href={href} download={file.name}>
      {face}
    </a>
  );
}

/** A value as people read it. Numbers stay as they are stored, since one may be a year or a code. */
export function Value({ column, value, referred, href }: ValueProps) {
  const { field, valueType } = column;
  if (value === null || value === undefined) return null;
  if (valueType === "json") return <code>{JSON.stringify(value)}</code>;
  if (field?.type === "file" && typeof value === "object") return <FileName file={value as Attachment} href={href} />;
  const text = String(value);
  if (field?.type === "reference") return <Reference table={field.table} id={text} known={referred} />;
  if (isPerson(column)) return <Person id={text} />;
  if (valueType === "boolean") return <>{text === "true" ? "Yes" : "No"}</>;
  if (valueType !== "date" && valueType !== "timestamp") return <>{text}</>;
  return (
    <time dateTime={text} title={text}>
      {valueType === "date" ? formatDay(text) : formatDateTime(text)}
    </time>
  );
}

export const ValueOrEmpty = (props: ValueProps) =>
  (props.value ?? null) === null ? <span class="muted">Empty</span> : <Value {...props} />;
