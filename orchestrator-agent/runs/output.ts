const NOTE_BYTES = 100;

/** A program's output within a size: past it, the start and the end are kept. */
export class Output {
  readonly #half: number;
  readonly #head: Buffer[] = [];
  #tail: Buffer[] = [];
  #tailBytes = 0;
  #total = 0;

  constructor(maxBytes: number) {
    this.#half = Math.floor((maxBytes - NOTE_BYTES) / 2);
  }

  add(chunk: Buffer): void {
    const room = Math.max(this.#half - this.#total, 0);
    this.#total += chunk.length;
    if (room > 0) this.#head.push(chunk.subarray(0, room));
    if (chunk.length <= room) return;
    this.#tail.push(chunk.subarray(room));
    this.#tailBytes += chunk.length - room;
    if (this.#tailBytes > 2 * this.#half) {
      this.#tail = [Buffer.concat(this.#tail).subarray(-this.#half)];
      this.#tailBytes = this.#half;
    }
  }

  /** The run's token is masked: it opens the workspace for writing, and viewers read logs. */
  text(token?: string): string {
    const leftOut = this.#total - 2 * this.#half;
    const note = leftOut > 0 ? `\n[… ${leftOut} bytes left out …]\n` : "";
    const tail = Buffer.concat(this.#tail).subarray(-this.#half);
    const text = Buffer.concat([...this.#head, Buffer.from(note), tail]).toString();
    return token ? text.replaceAll(token, "***") : text;
  }
}

/** Bytes that are not UTF-8 grow threefold as they are decoded, so text is cut once more before it is sent. */
export function within(text: string, maxBytes: number): string {
  if (Buffer.byteLength(text) <= maxBytes) return text;
  const output = new Output(maxBytes);
  output.add(Buffer.from(text));
  return output.text();
}
