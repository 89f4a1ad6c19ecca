/** Aborts when an app has been silent for too long. It ends with the response's headers, so a body may stream on. */
export class Deadline {
  readonly #controller = new AbortController();
  readonly #ms: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly signal = this.#controller.signal;

  constructor(seconds: number) {
    this.#ms = seconds * 1000;
    this.#start();
  }

  /** The time runs from an upload's latest bytes, so a slow line is not held against the app. */
  following(body: ReadableStream, length: number | undefined): ReadableStream {
    const watched = body.pipeThrough(
      new TransformStream({
        transform: (chunk, controller) => {
          if (this.end()) this.#start();
          controller.enqueue(chunk);
        },
      }),
    );
    return length === undefined ? watched : watched.pipeThrough(new FixedLengthStream(length));
  }

  /** Whether it was still running. */
  end(): boolean {
    if (this.#timer === undefined) return false;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return true;
  }

  #start(): void {
    this.#timer = setTimeout(() => this.#controller.abort(), this.#ms);
  }
}
