// `Promise.try` and `Promise.withResolvers`, which Node 20 lacks.

export async function attempt<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  return work();
}

export function deferred<Value>() {
  let resolve!: (value: Value) => void;
  let reject!: (reason: unknown) => void;
  const promise = new Promise<Value>((...settlers) => {
    [resolve, reject] = settlers;
  });
  return { promise, resolve, reject };
}
