import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { type Failure, maySendAgain, onlyReads } from "./database-retries.ts";
import { Refusal } from "./errors.ts";

const PAUSES_MS = [50, 250, 750];
/** After retries that all failed, none is made for this long: an outage gets quick answers, and no extra load. */
const REST_MS = 5000;
const OUT_OF_SUBREQUESTS = /^Too many (subrequests|API requests)/;

export const REPLY_TOO_LARGE = "REPLY_TOO_LARGE";

type Init = RequestInit & { body: string };
type Attempt = { status: number; text: string } | { lost: unknown };

let restsUntil = 0;

/** The body is read here, so that an answer which breaks off counts as a lost connection. */
async function attempt(url: string, init: Init): Promise<Attempt> {
  try {
    const response = await fetch(url, init);
    // Neon allows 64 MB, which parsed would not fit in an isolate.
    if (Number(response.headers.get("content-length")) <= LIMITS.replyContentBytes) {
      return { status: response.status, text: await response.text() };
    }
    await response.body?.cancel();
    return { status: 507, text: "The reply is too large." };
  } catch (lost) {
    return { lost };
  }
}

function failureOf(result: Attempt): Failure {
  try {
    return "text" in result ? { ...JSON.parse(result.text) } : {};
  } catch {
    return {};
  }
}

/** No mutation has these codes among its `errors`, since either may come after its change has committed. */
function refusalOf(result: Attempt, body: string): Refusal | undefined {
  if ("lost" in result) {
    if (!(result.lost instanceof Error && OUT_OF_SUBREQUESTS.test(result.lost.message))) return undefined;
    const message =
      "This request needs more calls to the database and the storage than Cloudflare allows one. Split it into several.";
    return new Refusal("TOO_MUCH_WORK", message);
  }
  if (result.status !== 507 || !onlyReads(body)) return undefined;
  const most = formatBytes(LIMITS.replyContentBytes);
  return new Refusal(REPLY_TOO_LARGE, `The rows that this needs hold over ${most}. Ask for smaller pages.`);
}

/** The `fetch` of Neon's driver. It outlasts a passing failure, and never sends a write that may have committed again. */
export async function fetchFromDatabase(url: string, init: Init) {
  for (let retries = 0; ; retries++) {
    const result = await attempt(url, init);
    if ("text" in result && result.status === 200) {
      restsUntil = 0;
      return asResponse(result);
    }
    const refusal = refusalOf(result, init.body);
    if (refusal) throw refusal;
    const isPassing = !("text" in result && result.status === 507) && maySendAgain(failureOf(result), init.body);
    const pause = PAUSES_MS[retries];
    if (isPassing && pause === undefined) restsUntil = Date.now() + REST_MS;
    if (isPassing && pause !== undefined && Date.now() >= restsUntil)
      await scheduler.wait(pause * (0.5 + Math.random()));
    else if ("lost" in result) throw result.lost;
    else return asResponse(result);
  }
}

/** All that the driver reads of one. A real `Response` would encode the text, and decode it again. */
function asResponse({ status, text }: { status: number; text: string }) {
  return { ok: status === 200, status, text: () => text, json: (): unknown => JSON.parse(text) };
}
