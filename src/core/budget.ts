import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { Refusal } from "./errors.ts";

/** Bounds one GraphQL reply, which is built whole in an isolate's 128 MB. */
export class ReplyBudget {
  #nodes = 0;
  #expectedNodes = 0;
  #contentBytes = 0;
  #reads = 0;
  #refusal: Refusal | undefined;

  /** Set once a limit is passed. The reply is then this refusal alone, with no partial data. */
  get refusal(): Refusal | undefined {
    return this.#refusal;
  }

  spendNodes(count: number): void {
    this.#nodes += count;
    this.#checkNodes(this.#nodes);
  }

  /** For a long list of known length: call it before fetching, or many such lists would be fetched at once. */
  expectNodes(count: number): void {
    this.#expectedNodes += count;
    this.#checkNodes(this.#expectedNodes);
  }

  #checkNodes(count: number): void {
    if (count > LIMITS.replyNodes) this.#exceed(`${LIMITS.replyNodes} objects. Ask for smaller pages`);
  }

  /** Await it before fetching from R2. */
  async spendReads(count: number, bytes = 0): Promise<void> {
    this.spendContent(bytes);
    this.#reads += count;
    if (this.#reads > LIMITS.replyReads) this.#exceed(`${LIMITS.replyReads} stored files. Ask for fewer at once`);
    // The rest of a list is counted meanwhile, so one that is too long is refused before any of it is fetched.
    await undefined;
    if (this.#refusal) throw this.#refusal;
  }

  /** Call it before the content is in memory. */
  spendContent(bytes: number): void {
    this.#contentBytes += bytes;
    if (this.#contentBytes > LIMITS.replyContentBytes) {
      this.#exceed(`${formatBytes(LIMITS.replyContentBytes)} of file content and rows. Ask for fewer at once`);
    }
  }

  #exceed(limit: string): never {
    this.#refusal ??= new Refusal("LIMIT_EXCEEDED", `A reply holds at most ${limit}.`);
    throw this.#refusal;
  }
}
