import { FileQuestion } from "lucide-preact";
import { useMemo, useState } from "preact/hooks";
import { formatCount } from "../../format.ts";
import { CodeBox, Scroller } from "../code-box.tsx";
import { Select } from "../fields.tsx";
import { Empty, Notice } from "../states.tsx";
import { readSheet, SEPARATORS } from "./csv.ts";
import { decodeText } from "./decode.ts";

const CODE_PAGES = {
  "windows-1252": "Western European",
  "windows-1250": "Central European",
  "windows-1251": "Cyrillic",
  "windows-1253": "Greek",
  "windows-1254": "Turkish",
  "windows-1255": "Hebrew",
  "windows-1256": "Arabic",
  macintosh: "Mac Roman",
  shift_jis: "Japanese",
  gb18030: "Simplified Chinese",
  big5: "Traditional Chinese",
  "euc-kr": "Korean",
  "utf-8": "Damaged Unicode",
};
const SHOWN_COLUMNS = 100;

function SheetView({ text, isCut }: { text: string; isCut: boolean }) {
  const [chosen, choose] = useState<string>();
  const { separator, titles, header, rows, hasMore } = useMemo(() => readSheet(text, isCut, chosen), [text, chosen]);
  const width = Math.max(header.length, ...rows.map((row) => row.length));
  const columns = Array.from({ length: Math.min(width, SHOWN_COLUMNS) }, (_, column) => ({
    column,
    kind: rows.every((row) => /^[-+]?[\d.,\s]*%?$/.test(row[column] ?? "")) ? "number" : undefined,
  }));
  return (
    <>
      {titles.length > 0 && <p class="prose">{titles.join("\n")}</p>}
      <Scroller label="Preview" class="sheet">
        <table>
          <thead>
            <tr>
              {columns.map(({ column, kind }) => (
                <th key={column} scope="col" data-kind={kind}>
                  {header[column]}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, place) => (
              <tr key={place}>
                {columns.map(({ column, kind }) => (
                  <td key={column} data-kind={kind}>
                    {row[column]}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <div class="spread">
        <small>
          {hasMore && "The first "}
          {formatCount(rows.length, "row")}, {width > SHOWN_COLUMNS && `the first ${SHOWN_COLUMNS} of `}
          {formatCount(width, "column")}.{hasMore && " Download the file for the rest."}
        </small>
        <Select
          label="Separator"
          hideLabel
          initial={separator}
          options={Object.entries(SEPARATORS).map(([value, name]) => ({ value, label: `${name}-separated` }))}
          onChange={choose}
        />
      </div>
    </>
  );
}

export function TextPreview({ bytes, isCut, isSheet }: { bytes: Uint8Array; isCut: boolean; isSheet: boolean }) {
  const [codePage, setCodePage] = useState("windows-1252");
  const decoded = useMemo(() => decodeText(bytes, isCut, codePage), [bytes, codePage]);
  if (!decoded) {
    return (
      <Empty icon={FileQuestion} title="No preview for this kind of file">
        <p class="muted">Download it, and open it on your computer.</p>
      </Empty>
    );
  }
  return (
    <div class="stack">
      {decoded.isGuess && (
        <Notice tone="info">
          <span>This file is not UTF-8. If letters look wrong, choose another encoding.</span>
          <Select
            label="Encoding"
            hideLabel
            initial={codePage}
            options={Object.entries(CODE_PAGES).map(([value, name]) => ({ value, label: `${name} (${value})` }))}
            onChange={setCodePage}
          />
        </Notice>
      )}
      {isSheet ? <SheetView text={decoded.text} isCut={isCut} /> : <CodeBox label="Preview" text={decoded.text} />}
      {isCut && !isSheet && <small>This is the start of the file. Download it for the rest.</small>}
    </div>
  );
}
