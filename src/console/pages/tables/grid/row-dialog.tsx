import { useState } from "preact/hooks";
import { useLoad } from "../../../api/hooks.ts";
import { request } from "../../../api/request.ts";
import { Button } from "../../../components/button.tsx";
import { Dialog } from "../../../components/dialog.tsx";
import { Loaded } from "../../../components/states.tsx";
import { formatDateTime } from "../../../format.ts";
import { useCatalog } from "../catalog.ts";
import { fieldsFirst, may, type Row, rowName, type Table, titleOf } from "../table.ts";
import { ValueOrEmpty } from "../value.tsx";
import { Cell } from "./grid.tsx";
import { filterStep, type Step } from "./steps.ts";

const HISTORY = /* GraphQL */ `query TableRowHistory($slug: String!, $table: String!, $id: ID!, $after: String) {
  tableRowHistory(workspaceSlug: $slug, table: $table, id: $id, first: 20, after: $after) {
    nextCursor items { kind at user { displayName } changedFields row }
  }
}`;

const VERBS = { CREATED: "added it", UPDATED: "changed it", DELETED: "deleted it" };

interface Props {
  table: Table;
  row: Row;
  /** Closes the dialog, and adds this to the grid's steps. */
  onStep(step: Step): void;
}

/** One page of changes, and then the next on request. */
function Changes({ after, ...props }: Props & { after?: string }) {
  const { table, row, onStep } = props;
  const { slug } = useCatalog();
  const [hasMore, setMore] = useState(false);
  const variables = { slug, table: table.name, id: String(row.id), after };
  const load = useLoad(async () => (await request(HISTORY, variables)).tableRowHistory, String(row.version));
  return (
    <Loaded load={load}>
      {({ items, nextCursor }) => (
        <>
          <ul class="rows">
            {items.map(({ kind, at, user, changedFields, row: left }, place) => {
              const before = items[place + 1]?.row as Row | undefined;
              return (
                <li key={`${kind} ${(left as Row).version}`} class="change">
                  <div class="spread">
                    <p>
                      <b>{user?.displayName ?? "Someone"}</b> {VERBS[kind]} <small>{formatDateTime(at)}</small>
                    </p>
                    <Button kind="quiet" isSmall onClick={() => onStep({ kind: "asOf", text: at })}>
                      See the table then
                    </Button>
                  </div>
                  {changedFields
                    .flatMap((name) => table.columns.get(name) ?? [])
                    .map((column) => (
                      <p key={column.name}>
                        <span class="muted">{titleOf(column)}: </span>
                        {before && (
                          <>
                            <del>
                              <ValueOrEmpty column={column} value={before[column.name]} />
                            </del>
                            {" → "}
                          </>
                        )}
                        <ValueOrEmpty column={column} value={(left as Row)[column.name]} />
                      </p>
                    ))}
                </li>
              );
            })}
          </ul>
          {nextCursor && hasMore && <Changes key={nextCursor} {...props} after={nextCursor} />}
          {nextCursor && !hasMore && <Button onClick={() => setMore(true)}>Show earlier changes</Button>}
        </>
      )}
    </Loaded>
  );
}

export function RowDialog({ asOf, onClose, ...props }: Props & { asOf?: string; onClose(): void }) {
  const { table, row, onStep } = props;
  const { kind } = table.declaration;
  return (
    <Dialog kind="wide" title={rowName(table, row)} onClose={onClose}>
      <dl class="facts row-facts">
        {fieldsFirst(table).map((column) => (
          <div key={column.name}>
            <dt>{titleOf(column)}</dt>
            <dd>
              {row[column.name] === null ? (
                <span class="muted">Empty</span>
              ) : (
                <Cell {...{ table, row, column, asOf }} />
              )}
            </dd>
          </div>
        ))}
      </dl>
      {kind === "ledger" && (
        <div class="form-actions">
          <Button onClick={() => onStep(filterStep({ entryId: row.entryId }))}>Show this entry's lines</Button>
        </div>
      )}
      {kind === "history" && may(table, "get") && (
        <>
          <h3>History</h3>
          <Changes {...props} />
        </>
      )}
    </Dialog>
  );
}
