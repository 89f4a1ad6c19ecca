import { Eye, Pencil, Trash2 } from "lucide-preact";
import { assertSuccess } from "../../../api/request.ts";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { useSession, useWorkspace } from "../../../shell/context.ts";
import { changeRows } from "../rows.ts";
import { may, type Row, rowName, type Table } from "../table.ts";

interface Props {
  table: Table;
  row: Row;
  isPast: boolean;
  onOpen(): void;
  onEdit(): void;
  onDeleted(): void;
}

export function RowActions({ table, row, isPast, onOpen, onEdit, onDeleted }: Props) {
  const { user } = useSession();
  const { slug, canEdit, canAdmin } = useWorkspace();
  const name = rowName(table, row);
  const rules = canAdmin ? undefined : table.declaration.rules?.[canEdit ? "editor" : "viewer"];
  // A rule that is a filter is left to the server, which says why it refuses.
  const offers = (action: "update" | "delete") =>
    !isPast && may(table, action) && (rules?.[action] !== "own" || row.createdBy === user.id);

  function remove() {
    confirmAction({
      title: `Delete ${name}?`,
      body: table.declaration.kind === "history" ? "Its history is kept." : "This cannot be undone.",
      action: "Delete row",
      isDanger: true,
      async run() {
        const change = { action: "DELETE", table: table.name, id: String(row.id), version: row.version } as const;
        const result = await changeRows({ workspaceSlug: slug, changes: [change] });
        if (result.errors.includes("VERSION_CONFLICT")) {
          throw new Error("Someone has just changed this row. Cancel, and look at it before you delete it.");
        }
        assertSuccess(result);
        onDeleted();
      },
    });
  }

  return (
    <>
      <Button kind="quiet" isSmall icon={Eye} label={`Open ${name}`} onClick={onOpen} />
      {offers("update") && <Button kind="quiet" isSmall icon={Pencil} label={`Edit ${name}`} onClick={onEdit} />}
      {offers("delete") && <Button kind="quiet" isSmall icon={Trash2} label={`Delete ${name}`} onClick={remove} />}
    </>
  );
}
