// R2's messages end with a code. Both Workers use the bucket through this.

/** An internal error, a service that is unavailable, and the runtime's own loss of its connection to R2. */
const PASSING = /\((0|10001|10043)\)$|^Network connection lost/;
const TOO_MANY_WRITES = /\(10058\)$/;
const PAUSES_MS = [50, 400];
/** R2 takes one write a second for a key. */
export const WRITE_INTERVAL_MS = 1050;

export const isTooManyWrites = (error: unknown): boolean =>
  error instanceof Error && TOO_MANY_WRITES.test(error.message);

/** Repeats a call to R2 after a passing failure. The call must do no harm if its first try had its effect. */
export async function patiently<Result>(call: () => Promise<Result>): Promise<Result> {
  for (const pause of PAUSES_MS) {
    try {
      return await call();
    } catch (error) {
      const isPassing = error instanceof Error && PASSING.test(error.message);
      if (!isPassing && !isTooManyWrites(error)) throw error;
      await new Promise<void>((resolve) => setTimeout(() => resolve(), isPassing ? pause : WRITE_INTERVAL_MS));
    }
  }
  return call();
}
