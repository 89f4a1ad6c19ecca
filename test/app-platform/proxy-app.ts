import { imageName, nodeImage } from "../support/docker.ts";

/** It ends at once on SIGTERM, so only the agent's draining keeps its requests whole. */
const SERVER = `
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
const page = JSON.stringify({ notes: Array.from({ length: 20 }, (_, id) => ({ id, text: "A line of a note, of usual length." })) });
process.on("SIGTERM", () => process.exit());
createServer(async (request, response) => {
  if (request.method === "GET") return response.setHeader("content-type", "application/json").end(page);
  const { length } = await buffer(request);
  const answer = JSON.stringify({ deployment: process.env.APP_DEPLOYMENT_ID, length });
  setTimeout(() => response.end(answer), Number(request.url.split("wait=")[1] ?? 0));
}).listen(3000);`;

/** An image on the engine. A GET gives 1 KB of JSON, and a POST says which deployment took how many bytes. */
export async function proxiedImage(): Promise<string> {
  const name = imageName().replace(/^.*\//, "");
  return nodeImage({ name, files: { "app.mjs": SERVER }, changes: ['CMD ["node", "/app.mjs"]'] });
}
