import { fileFromBlob, hashFile } from "../../../../transfer/index.ts";
import { messageOf } from "../../../api/hooks.ts";
import { Refused } from "../../../api/request.ts";
import { deleteDraft } from "../versions/drafts.ts";
import { type FileText, type Named, readText } from "../webapp.ts";
import {
  type Draft,
  loadManifest,
  loadState,
  publishDraft,
  type SaveInput,
  type Snapshot,
  saveDraft,
} from "./draft-api.ts";
import { filesAt } from "./tree-rows.ts";

const SAVE_AFTER_MS = 800;

type Uploaded = { path: string; sha256: string }[];

/** One author's work on one draft: what is saved, what is not yet, and the saves between the two, one at a time. */
export class EditSession {
  draft: Draft | undefined;
  version: Snapshot["version"];
  /** The saved files' hashes, by path. Replaced whenever the set of paths changes. */
  files = new Map<string, string>();
  /** Texts that are not saved yet, by path. */
  readonly edits = new Map<string, string>();
  /** Goes up when files have changed other than by typing, so that the open one is read again. */
  generation = 0;
  warnings: string[] = [];
  /** Why the last save failed. */
  problem: string | undefined;
  /** What happened to the draft elsewhere. Nothing is saved until the author has chosen what to keep. */
  conflict: "saved" | "gone" | undefined;
  onChange: (() => void) | undefined;

  readonly #webapp: Named & { id: string };
  readonly #texts = new Map<string, FileText>();
  #queue: Promise<unknown> = Promise.resolve();
  #timer: number | undefined;

  constructor(webapp: Named & { id: string }) {
    this.#webapp = webapp;
  }

  /** Turns to a draft, or else to the published version. */
  open(draftId?: string): Promise<void> {
    return this.#inTurn(async () => {
      await this.#saveEdits();
      await this.#load(draftId);
    });
  }

  async read(path: string): Promise<FileText | undefined> {
    const [hash, ref] = [this.files.get(path), this.draft?.id ?? this.version?.id];
    if (hash && ref && !this.#texts.has(hash) && !this.edits.has(path)) {
      const read = await readText(this.#webapp, ref, path);
      // A draft that was saved elsewhere gives newer text than the manifest names.
      this.#texts.set(read.text === undefined ? hash : await hashText(read.text), read);
      if (!this.edits.has(path)) return read;
    }
    const text = this.edits.get(path);
    return text === undefined ? this.#texts.get(hash ?? "") : { text };
  }

  edit(path: string, text: string): void {
    this.edits.set(path, text);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.saveQuietly(), SAVE_AFTER_MS);
    this.onChange?.();
  }

  save(): Promise<void> {
    return this.#inTurn(() => this.#saveEdits());
  }

  /** A failure shows as `problem` or `conflict`. */
  saveQuietly(): Promise<void> {
    return this.save().catch(() => undefined);
  }

  create(path: string): Promise<void> {
    return this.#restructure(() => ({ files: [{ path, content: "" }] }));
  }

  add(uploadedFiles: Uploaded): Promise<void> {
    return this.#restructure(() => ({ uploadedFiles }));
  }

  remove(path: string): Promise<void> {
    return this.#restructure(() => ({ filesToDelete: [path] }));
  }

  /** Moves a file or a folder by its hashes, so that no byte passes through the editor. */
  rename(from: string, to: string): Promise<void> {
    return this.#restructure(() => ({
      filesToDelete: [from],
      uploadedFiles: filesAt(this.files, from).map(([path, sha256]) => ({
        path: to + path.slice(from.length),
        sha256,
      })),
    }));
  }

  rebase(): Promise<void> {
    return this.#restructure(() => ({ rebase: true }));
  }

  publish(message: string, force: boolean): Promise<void> {
    return this.#inTurn(async () => {
      await this.#saveEdits();
      if (!this.draft) return;
      const { id: draftId, revision } = this.draft;
      await publishDraft({ draftId, revision, message, force }).catch((error) => this.#diagnose(error));
      await this.#load();
    });
  }

  discard(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.draft) await deleteDraft(this.draft.id);
      this.edits.clear();
      await this.#load();
    });
  }

  /** Ends a conflict. Kept edits replace their files in the draft as it is now, or begin a new one. */
  resolve(choice: "mine" | "theirs"): Promise<void> {
    return this.#inTurn(async () => {
      if (choice === "theirs") this.edits.clear();
      await this.#load(this.draft?.id);
      await this.#saveEdits();
    });
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const turn = this.#queue.then(work).finally(() => this.onChange?.());
    this.#queue = turn.catch(() => undefined);
    return turn;
  }

  async #load(draftId?: string): Promise<void> {
    const { version, draft } = await loadState(this.#webapp, draftId);
    this.files = await loadManifest(this.#webapp, draft?.id ?? version?.id);
    if (draft?.id !== this.draft?.id) this.warnings = [];
    Object.assign(this, { version, draft, conflict: undefined, problem: undefined });
    this.generation++;
  }

  #restructure(change: () => Partial<SaveInput>): Promise<void> {
    return this.#inTurn(async () => {
      await this.#saveEdits();
      await this.#send(change());
      await this.#load(this.draft?.id);
    });
  }

  async #saveEdits(): Promise<void> {
    clearTimeout(this.#timer);
    const files = [...this.edits].map(([path, content]) => ({ path, content }));
    if (files.length === 0) return;
    await this.#send({ files }).catch((error) => {
      this.problem = messageOf(error);
      throw error;
    });
    this.problem = undefined;
    for (const { path, content } of files) {
      const hash = await hashText(content);
      const earlier = this.files.get(path);
      if (earlier) this.#texts.delete(earlier);
      else this.files = new Map(this.files);
      this.#texts.set(hash, { text: content });
      this.files.set(path, hash);
      // Typing went on during the save if these differ.
      if (this.edits.get(path) === content) this.edits.delete(path);
    }
  }

  async #send(change: Partial<SaveInput>): Promise<void> {
    if (this.conflict) throw new Error("This draft changed elsewhere. First choose what to keep, above the editor.");
    const { draft, version } = this;
    const target = draft ? { draftId: draft.id, revision: draft.revision } : { baseVersionId: version?.id };
    Object.assign(
      this,
      await saveDraft({ webappId: this.#webapp.id, ...target, ...change }).catch((error) => this.#diagnose(error)),
    );
  }

  /** One refusal stands for a newer draft and for a newer version. The draft as it is now tells which. */
  async #diagnose(error: unknown): Promise<never> {
    if (!(error instanceof Refused) || !["OUTDATED_VERSION", "DRAFT_NOT_FOUND"].includes(error.code ?? "")) throw error;
    const { draft } = await loadState(this.#webapp, this.draft?.id);
    if (draft?.revision === this.draft?.revision) this.draft = draft;
    else this.conflict = draft ? "saved" : "gone";
    throw error;
  }
}

const hashText = (text: string) => hashFile(fileFromBlob("", new Blob([text])));
