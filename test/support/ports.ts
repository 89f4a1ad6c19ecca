import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { availablePort, LOOPBACK } from "../../src/cli/local/ports.ts";

/** Below the ports that systems hand out by themselves, which begin at 32768. */
const FIRST = 20_000;
const COUNT = 6000;

/**
 * A port that stays ours for as long as this process runs, also while nothing listens on it, as during a restart.
 * Listening on its twin, `COUNT` higher, tells other test processes that it is taken.
 */
export async function reservePort(): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    const port = FIRST + randomInt(COUNT);
    const twin = createServer((socket) => socket.destroy()).unref();
    try {
      await once(twin.listen(port + COUNT, LOOPBACK), "listening");
      return await availablePort(port);
    } catch (error) {
      twin.close();
      if (attempt === 100) throw error;
    }
  }
}
