/**
 * Runs out when an app has been silent for too long. It ends with the response's headers, so a body may stream on.
 * It has no AbortSignal, which slows a whole fetch by a third: a Worker drops its open fetches once it has answered.
 */
export class Deadline {
  readonly #ms: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #giveUp: (() => void) | undefined;

  constructor(seconds: number) {
    this.#ms = seconds * 1000;
  }

  /** The result of `work`, unless the time runs out first. */
  bound<Result>(work: Promise<Result>, refusal: () => unknown): Promise<Result> {
    return new Promise<Result>((resolve, reject) => {
      this.#giveUp = () => reject(refusal());
      this.#restart();
      work.then(resolve, reject);
    }).finally(() => {
      this.#giveUp = undefined;
      this.#restart();
    });
  }

  /** The time runs from an upload's latest bytes, so a slow line is not held against the app. */
  following(body: ReadableStream, length: number | undefined): ReadableStream {
    const watched = body.pipeThrough(
      new TransformStream({
        transform: (chunk, controller) => {
          this.#restart();
          controller.enqueue(chunk);
        },
      }),
    );
    return length === undefined ? watched : watched.pipeThrough(new FixedLengthStream(length));
  }

  #restart(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#timer = this.#giveUp && setTimeout(this.#giveUp, this.#ms);
  }
}
