import { LIMITS } from "../../contracts/limits.ts";

/** Rejects if `work` takes longer than a health check may. That is long enough for Neon to wake. */
export function inTime<Result>(
  work: PromiseLike<Result>,
  late = (message: string) => new Error(message),
): Promise<Result> {
  const { healthCheckSeconds } = LIMITS;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late(`no answer in ${healthCheckSeconds} s`)), healthCheckSeconds * 1000);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
