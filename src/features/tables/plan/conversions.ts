import { builtInRows, isBuiltIn } from "../../../contracts/tables/built-ins.ts";
import type { Column, ValueType } from "../../../contracts/tables/columns.ts";
import { quoteText } from "../names.ts";
import { isoTime, SQL_TYPES } from "../sql-values.ts";

/** SQL over a column's old value. */
export interface Conversion {
  value: string;
  /** Holds for a row whose value is cleared or rounded. Absent if there can be none. */
  loses?: string;
}

/** Text converts only if it can mean one thing, and comes back the same: 007 is no integer, and 01/02/2026 no date. */
const PATTERNS: Partial<Record<ValueType, string>> = {
  integer: "^(0|-?[1-9][0-9]{0,14})$",
  decimal: "^-?(0|[1-9][0-9]{0,29})([.][0-9]{1,18})?$",
  boolean: "^(true|false)$",
  date: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$",
  timestamp: "^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9:.]+(Z|[-+][0-9:]+)$",
};

function asText(type: string, old: string): string {
  if (type === SQL_TYPES.decimal) return `trim_scale(${old})::text`;
  if (type === SQL_TYPES.date) return `to_char(${old}, 'YYYY-MM-DD')`;
  if (type === SQL_TYPES.timestamp) return isoTime(old);
  return type === SQL_TYPES.json ? `(${old} #>> '{}')` : `${old}::text`;
}

const keptIf = (old: string, fits: string, value: string): Conversion => ({
  value: `case when ${fits} then ${value} end`,
  loses: `${old} is not null and not (${fits})`,
});

/** From the SQL type `from`, in the column that `old` names. */
export function conversion(from: string, to: Column, old: string): Conversion {
  const { valueType, field } = to;
  const type = SQL_TYPES[valueType];
  const text = asText(from, old);
  if (field?.type === "reference" && isBuiltIn(field.table)) {
    return keptIf(old, `${text} in (${builtInRows(field.table).map(({ id }) => quoteText(id))})`, text);
  }
  if (valueType === "text") return { value: text };
  if (valueType === "json" && from === SQL_TYPES.decimal) {
    return { value: `to_jsonb(${old})`, loses: `${old}::float8::text::numeric <> ${old}` };
  }
  if (valueType === "json") return { value: `to_jsonb(${from === SQL_TYPES.timestamp ? text : old})` };
  if (valueType === "decimal" && from === SQL_TYPES.integer) return { value: `${old}::numeric` };
  if (valueType === "timestamp" && from === SQL_TYPES.date) return { value: `(${old}::timestamp at time zone 'UTC')` };
  if (valueType === "date" && from === SQL_TYPES.timestamp) {
    const utc = `(${old} at time zone 'UTC')`;
    return { value: `${utc}::date`, loses: `${utc}::time <> '00:00'` };
  }
  if (valueType === "integer" && from === SQL_TYPES.decimal) {
    const fits = `abs(${old}) < 1e15`;
    return {
      value: `case when ${fits} then round(${old})::bigint end`,
      loses: `${old} <> round(${old}) or not ${fits}`,
    };
  }
  const fits = `${text} ~ ${quoteText(PATTERNS[valueType] ?? "")} and pg_input_is_valid(${text}, ${quoteText(type)})`;
  if (valueType !== "timestamp") return keptIf(old, fits, `${text}::${type}`);
  // Its zone may carry a time out of the years that the API can write.
  const years = "'0001-01-01 00:00Z' and '9999-12-31 23:59:59.999Z'";
  const { value, loses } = keptIf(
    old,
    `case when ${fits} then ${text}::${type} between ${years} else false end`,
    `${text}::${type}`,
  );
  return { value, loses: `${loses} or ${text} ~ '[.][0-9]{3}0*[1-9]'` };
}
