import type { SourceFile } from "../source-file.ts";
import { readXml } from "./xml.ts";

const PAGE_STRINGS = 256;

/** Gathers the runs of one text, without the readings that Japanese Excel keeps beside them. */
export class RichText {
  #text = "";
  #isReading = false;

  open(name: string): void {
    if (name === "rPh") this.#isReading = true;
  }

  close(name: string, text: string): void {
    if (name === "rPh") this.#isReading = false;
    if (name === "t" && !this.#isReading) this.#text += text;
  }

  take(): string {
    // ECMA-376, 22.9.2.19: how a character that XML cannot hold is written.
    const text = this.#text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    this.#text = "";
    return text.replace(/\r\n?/g, "\n");
  }
}

/**
 * A workbook keeps each distinct text once, in a list that any cell may point into, so all of it must be at hand. As
 * packed UTF-8 it takes a fraction of what strings would, each of which keeps alive the XML that it was cut from.
 */
export async function readSharedStrings(part: SourceFile | undefined): Promise<(index: number) => string | undefined> {
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder("utf-8", { fatal: false, ignoreBOM: true })];
  const pages: { bytes: Uint8Array; starts: Uint32Array }[] = [];
  const waiting: Uint8Array[] = [];
  function pack(): void {
    const bytes = new Uint8Array(waiting.reduce((sum, { length }) => sum + length, 0));
    const starts = new Uint32Array(waiting.length + 1);
    let end = 0;
    for (const [place, one] of waiting.splice(0).entries()) {
      bytes.set(one, end);
      end += one.length;
      starts[place + 1] = end;
    }
    pages.push({ bytes, starts });
  }
  const rich = new RichText();
  await readXml(part, {
    open: (name) => rich.open(name),
    close(name, text) {
      rich.close(name, text);
      if (name === "si" && waiting.push(encoder.encode(rich.take())) === PAGE_STRINGS) pack();
    },
  });
  pack();
  return (index) => {
    const [page, place] = [pages[Math.floor(index / PAGE_STRINGS)], index % PAGE_STRINGS];
    const end = page?.starts[place + 1];
    return page && end !== undefined ? decoder.decode(page.bytes.subarray(page.starts[place], end)) : undefined;
  };
}
