/** A value that may be at hand already. On workerd, the promises of a warm request would take a quarter of its time. */
export type Soon<Value> = Value | Promise<Value>;

export function when<Value, Result>(value: Soon<Value>, next: (value: Value) => Soon<Result>): Soon<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}
