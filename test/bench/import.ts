import { execFile } from "node:child_process";
import { mkdtempDisposable, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { availablePort } from "../../src/cli/local/ports.ts";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { csvLine } from "../../src/contracts/tables/sheets.ts";
import { mutate } from "../people/operations.ts";
import { startOwnStack } from "../support/index.ts";
import { importOf } from "../tables/import-support.ts";
import { succeeded, workspaceWithTables } from "../tables/support.ts";
import { workbook } from "../tables/workbooks.ts";
import { heapBytes, MB } from "./gauges.ts";

const SIZES = [10_000, 100_000];
const fields = {
  code: { type: "text", required: true, unique: true },
  site: { type: "text", indexed: true },
  day: { type: "date" },
  people: { type: "integer", min: 0 },
  cost: { type: "decimal", scale: 2 },
  isOpen: { type: "boolean" },
  country: { type: "reference", table: "countries" },
  note: { type: "text" },
  number: { type: "sequence" },
};
const HEADER = Object.keys(fields).slice(0, -1);
const PEAK = `process.on("exit", () => console.error(String(process.resourceUsage().maxRSS * 1024)))`;
const NODE_OPTIONS = `--import=data:text/javascript,${encodeURIComponent(PEAK)}`;

const rowOf = (n: number) => [
  String(n).padStart(8, "0"),
  `Site ${n % 500}`,
  new Date(Date.UTC(2020, 0, n % 2000)).toISOString().slice(0, 10),
  String(n % 40),
  ((n % 9999) / 100).toFixed(2),
  String(n % 3 > 0),
  ["KE", "UG", "TZ"][n % 3],
  `Visit ${n}, with a remark of the length that people write`,
];

const ratio = (work: string, [small, large]: number[], more = "") => ({
  work: `${work}, 100,000 rows ÷ 10,000`,
  atMost: 1.2,
  value: large / small,
  detail: `${(large / MB).toFixed(1)} / ${(small / MB).toFixed(1)} MB${more}`,
});

/** The peak of the command, as the system counts it. */
async function command(stack, folder: string, kind: "csv" | "xlsx") {
  const [peaks, seconds] = [[], []];
  for (const size of SIZES) {
    const { workspace, editor } = await workspaceWithTables({ visits: { fields } }, stack.createWorkspace);
    const lines = [HEADER, ...Array.from({ length: size }, (_, n) => rowOf(n))];
    const file = join(folder, `visits.${kind}`);
    await writeFile(file, kind === "csv" ? lines.map(csvLine).join("") : workbook({ Visits: lines }));
    const { token } = await mutate(
      workspace.editor,
      "generateWorkspaceToken",
      { slug: workspace.slug, name: "Import" },
      "token",
    );
    const env = { VERANDA_URL: stack.consoleUrl(), VERANDA_TOKEN: token, VERANDA_CONFIG_DIR: folder, NODE_OPTIONS };
    const args = [join(PROJECT_ROOT, "src/cli/launcher/veranda.js"), "tables", "import", file];
    const startedAt = performance.now();
    const { stderr } = await promisify(execFile)(process.execPath, args, { env });
    seconds.push((performance.now() - startedAt) / 1000);
    // The second figure is the launcher's, in which Linux counts this process, from which it was forked.
    peaks.push(Number(/^\d+$/m.exec(stderr)[0]));
    const { totalItems } = await editor.page("visits", {}, "totalItems");
    if (totalItems !== size) throw new Error(`${totalItems} of ${size} rows arrived.`);
  }
  return ratio(
    `Peak memory of importing .${kind}`,
    peaks,
    `, in ${seconds[1].toFixed(0)} / ${seconds[0].toFixed(0)} s`,
  );
}

/** The most that the isolate holds halfway, with every row staged, and after the commit. */
async function api(stack, inspectorPort: number) {
  const peaks = [];
  for (const size of SIZES) {
    const { workspace } = await workspaceWithTables({ visits: { fields } }, stack.createWorkspace);
    const it = importOf(workspace.editor, workspace.slug, "visits");
    const heaps = [];
    for (let chunk = 0; chunk < size / 1000; chunk++) {
      const rows = Array.from({ length: 1000 }, (_, n) => rowOf(chunk * 1000 + n));
      succeeded(
        await it.stage(
          rows.map((row) => Object.fromEntries(HEADER.map((name, at) => [name, row[at]]))),
          chunk,
        ),
      );
      if ((chunk + 1) % (size / 2000) === 0) heaps.push(await heapBytes(inspectorPort, "veranda-api"));
    }
    if (!succeeded(await it.commit(size)).isImported) throw new Error("The rows were not imported.");
    peaks.push(Math.max(...heaps, await heapBytes(inspectorPort, "veranda-api")));
  }
  return ratio("The API's heap during an import", peaks);
}

export async function imports() {
  await using folder = await mkdtempDisposable(join(tmpdir(), "veranda-import-"));
  await using cleanUp = new AsyncDisposableStack();
  const inspectorPort = await availablePort();
  const stack = await startOwnStack({ inspectorPort });
  cleanUp.defer(stack.stop);
  return [
    await api(stack, inspectorPort),
    await command(stack, folder.path, "csv"),
    await command(stack, folder.path, "xlsx"),
  ];
}
