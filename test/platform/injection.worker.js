// The faults that a test has asked for: see `Fault` in strict-stack.ts.

const ERRORS = {
  r2: "We encountered an internal error. Please try again. (10001)",
  queue: "Queue send failed: Internal Server Error",
  consumer: "Worker exceeded CPU time limit.",
  objects: "Durable Object reset because its code was updated.",
  cache: "Network connection lost.",
  database: "Network connection lost.",
};

export const injected = { fault: undefined, strikes: 0, calls: 0 };

/** Every `every`th call that matches, so that a seed's faults need no dice of their own. */
function isDue(target, text) {
  const { fault } = injected;
  if (fault?.target !== target || injected.strikes >= (fault.times ?? Number.POSITIVE_INFINITY)) return false;
  return new RegExp(fault.matching ?? "").test(text) && ++injected.calls % (fault.every ?? 1) === 0;
}

export async function strike(target, call, text = "") {
  if (!isDue(target, text)) return call();
  const { when, reply } = injected.fault;
  injected.strikes++;
  if (when === "after") await (await call())?.body?.cancel();
  if (reply === "cut")
    return new Response(new ReadableStream({ pull: (body) => body.error(new Error(ERRORS[target])) }));
  if (reply) return Response.json(reply.body, { status: reply.status });
  throw new Error(ERRORS[target]);
}
