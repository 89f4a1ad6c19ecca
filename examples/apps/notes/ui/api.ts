import { getSDK } from "veranda/sdk/browser";
import type { Colour, Note, Saved } from "../src/shared.ts";

async function call<Result>(method: string, path: string, body?: object): Promise<Result> {
  const init = body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await getSDK().fetch(path, { method, ...init });
  const answer = await response.json().catch(() => undefined);
  if (response.ok) return answer;
  // The app's refusals have `message`, and the proxy's have `errors`.
  throw new Error(answer?.message ?? answer?.errors?.[0].message ?? `The request failed with ${response.status}.`);
}

export const listNotes = (before = "") => call<Note[]>("GET", `/notes?before=${before}`);
export const getNote = (id: string) => call<Note>("GET", `/notes/${id}`);
export const addNote = (text: string, colour: Colour) => call<Saved>("POST", "/notes", { text, colour });
export const deleteNote = (id: number) => call<void>("DELETE", `/notes/${id}`);
