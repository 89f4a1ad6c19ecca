import type pg from "pg";

export interface TextStatement {
  query: string;
  params: (string | null)[];
}

/** Values are PostgreSQL's own text. */
export interface TextResult {
  fields: pg.FieldDef[];
  rows: (string | null)[][];
  command: string | null;
  rowCount: number | null;
}

const emptyResult = (): TextResult => ({ fields: [], rows: [], command: null, rowCount: null });

/**
 * Sends statements in one write, with one Sync after the last, so PostgreSQL skips all that follow a failure. A trip for
 * each would take most of the proxy's CPU time. `pg`'s own pipeline mode syncs after each, and so carries on after one.
 */
export function runPipelined(client: pg.ClientBase, statements: TextStatement[]): Promise<TextResult[]> {
  return new Promise((resolve, reject) => {
    const results: TextResult[] = [];
    let current = emptyResult();
    function finish(): void {
      results.push(current);
      current = emptyResult();
    }
    const pipeline = {
      submit(connection: pg.Connection) {
        connection.stream.cork();
        // The extended protocol takes one statement in each text, as Neon does.
        for (const { query, params } of statements) {
          connection.parse({ name: "", text: query, types: [] }, true);
          connection.bind({ values: params }, true);
          connection.describe({ type: "P" }, true);
          connection.execute(null, true);
        }
        connection.sync();
        connection.stream.uncork();
      },
      handleRowDescription({ fields }: Pick<TextResult, "fields">) {
        current.fields = fields;
      },
      handleDataRow: ({ fields }: { fields: (string | null)[] }) => current.rows.push(fields),
      /** Such as "BEGIN", "UPDATE 2" or "INSERT 0 2". */
      handleCommandComplete({ text }: { text: string }) {
        const count = /\d+$/.exec(text);
        current.command = text.split(" ", 1).join();
        current.rowCount = count && Number(count[0]);
        finish();
      },
      handleEmptyQuery: finish,
      handleCopyData() {},
      handleCopyInResponse: ({ stream }: pg.Connection) =>
        stream.destroy(new Error("COPY FROM STDIN cannot run over HTTP. Use INSERT.")),
      handleError: reject,
      handleReadyForQuery: () => resolve(results),
    };
    client.query(pipeline);
  });
}
