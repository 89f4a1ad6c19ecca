/** Writes one JSON line. Pass ids and names, never a URL, a header or a query's variables: they hold credentials. */
export function log(level: "info" | "warn" | "error", message: string, facts: Record<string, unknown> = {}): void {
  console[level](JSON.stringify({ level, time: new Date().toISOString(), message, ...facts }));
}

/** What may be logged of an error. Only the root cause is read, because Drizzle's wrapper quotes a query's parameters. */
export function describeError(error: unknown): Record<string, unknown> {
  if (!(error instanceof Error)) return { error: String(error) };
  if (error.cause instanceof Error) return describeError(error.cause);
  return { error: error.message, code: "code" in error ? error.code : undefined, stack: error.stack };
}
