import * as v from "valibot";
import type { AssistantSettings } from "../../../contracts/assistant-settings.ts";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";
import { log } from "../../../core/log.ts";
import { badReply } from "./reply.ts";

// Nothing that the endpoint sends with a failure is shown or logged: providers quote the key that they refuse.

/** A shorter key is a placeholder such as "none", which a good reply may well hold. */
const SHORTEST_SECRET = 12;

const Completion = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    choices: v.tuple([
      v.object({ message: v.object({ content: v.nullish(v.string(), "") }), finish_reason: v.nullish(v.string()) }),
    ]),
  }),
);

function unavailable(problem: string, fix: string): Refusal {
  log("warn", "The assistant's endpoint failed", { problem });
  return new Refusal("MODEL_UNAVAILABLE", `The assistant's endpoint ${problem}. ${fix}`);
}

const check = (setting: string): string => `Ask an operator to check VERANDA_ASSISTANT_${setting}.`;

function fixFor(status: number): string {
  if (status < 400) return `Redirects are not followed. ${check("URL")}`;
  if (status === 401 || status === 403) return check("KEY");
  return status === 429 || status >= 500 ? "Try again in a moment." : check("URL and VERANDA_ASSISTANT_MODEL");
}

async function readText(response: Response): Promise<string> {
  if (!response.ok) {
    await response.body?.cancel();
    throw unavailable(`answered HTTP ${response.status}`, fixFor(response.status));
  }
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > LIMITS.assistantReplyBytes) throw badReply(`It is over ${formatBytes(LIMITS.assistantReplyBytes)}.`);
    chunks.push(chunk);
  }
  return new Blob(chunks).text();
}

/** The text of the model's reply. Only `model` and `messages` are sent, since each provider refuses some other option. */
export async function complete(settings: AssistantSettings, instructions: string, sentence: string): Promise<string> {
  const { url, model, key, seconds } = settings;
  const messages = [
    { role: "system", content: instructions },
    { role: "user", content: sentence },
  ];
  const signal = AbortSignal.timeout(seconds * 1000);
  const text = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json", ...(key && { authorization: `Bearer ${key}` }) },
    body: JSON.stringify({ model, messages }),
    // A Worker would take the key along to the other host.
    redirect: "manual",
    signal,
  })
    .then(readText)
    .catch((error) => {
      if (error instanceof Refusal) throw error;
      if (signal.aborted) throw unavailable(`did not answer within ${seconds} s`, "Try again in a moment.");
      throw unavailable("cannot be reached", `Try again in a moment. If it lasts: ${check("URL")}`);
    });

  const completion = v.safeParse(Completion, text);
  if (!completion.success) throw unavailable("did not answer with a chat completion", check("URL"));
  const [{ message, finish_reason }] = completion.output.choices;
  if (finish_reason === "length") throw badReply("It was cut short.");
  if (key && key.length >= SHORTEST_SECRET && message.content.includes(key)) {
    throw unavailable("repeated its key", check("URL"));
  }
  return message.content;
}
