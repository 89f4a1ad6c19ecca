import { expect } from "vitest";
import { SEED, shown } from "./dice.ts";

const HANG_MS = 30_000;

/** Gathers every fault of a test, since one long run should show them all. */
export function watch(stack) {
  const errors = () => stack.workerLogs().filter(({ level }) => level === "error");
  const earlier = errors().length;
  const faults: string[] = [];
  const outcomes = new Set<string>();
  return {
    /** `send` gives a word or two for how it ended, and the text of the answer. */
    async attempt(input: unknown, send: () => Promise<[outcome: string | number, answer: string]>) {
      const hang = Promise.withResolvers<never>();
      using _timer = setTimeout(() => hang.reject(new Error("No answer")), HANG_MS);
      const [outcome, answer] = await Promise.race([send(), hang.promise]).catch((error) => ["failed", String(error)]);
      outcomes.add(String(outcome));
      // 1006, 1011 and 4500 are how a socket closes on a fault of the server's.
      const isFault =
        /^(failed|5\d\d|1006|1011|4500)$/.test(outcome) ||
        /"code":"(INTERNAL_\w*ERROR|internal)"|grpc-status: 13/.test(answer);
      if (isFault) faults.push(`${outcome} ${answer.slice(0, 200)} on ${shown(input)}`);
    },
    /** @param reached Outcomes that show that the inputs were neither all refused nor all harmless. */
    expectNoFault(...reached: (string | number)[]) {
      const logged = errors()
        .slice(earlier)
        .map((line) => `${line.message}: ${line.error}`);
      expect([...faults.slice(0, 40), ...new Set(logged)], `With seed ${SEED}`).toEqual([]);
      expect([...outcomes]).toEqual(expect.arrayContaining(reached.map(String)));
    },
  };
}

export async function statusAndText(sent: Promise<Response>): Promise<[number, string]> {
  const response = await sent;
  return [response.status, await response.text()];
}
