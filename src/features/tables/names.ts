// Names and values in SQL text. Declared names hold no "$", so what Veranda adds beside them cannot clash.

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** For DDL, which takes no parameters. It means the same whatever `standard_conforming_strings` is. */
export function quoteText(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes("\\") ? `E${quoted.replaceAll("\\", "\\\\")}` : quoted;
}

/** The migration that made `drop_data_schema` spells it too. */
export const schemaName = (workspaceId: string): string => `workspace_${workspaceId.replaceAll("-", "")}`;

export const relation = (workspaceId: string, name: string): string => `${schemaName(workspaceId)}.${quoteName(name)}`;

/** The earlier versions of a history table's rows. It has the table's columns, and the three below. */
export const pastName = (table: string): string => `${table}$past`;
export const ENDED_AT = "$endedAt";
export const ENDED_BY = "$endedBy";
export const IS_DELETED = "$isDeleted";
