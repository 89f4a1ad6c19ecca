import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { readIfPresent } from "../data-folder.ts";
import { CliError, errorCode } from "../errors.ts";
import { startCommand } from "../project.ts";

export const LOOPBACK = "127.0.0.1";

/** Returns `port` if it can be listened on, or any free port for 0. */
export async function availablePort(port = 0): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  try {
    await once(server, "listening");
  } catch (error) {
    const fix = `PORT=${port >= 1024 && port < 65535 ? port + 1 : 8787} ${startCommand()}`;
    if (errorCode(error) === "EADDRINUSE") {
      throw new CliError(`Port ${port} is in use. Stop the program that holds it, or choose another: ${fix}`);
    }
    if (errorCode(error) === "EACCES")
      throw new CliError(`This user may not open port ${port}. Choose another: ${fix}`);
    throw error;
  }
  const address = server.address() as AddressInfo;
  await once(server.close(), "close");
  return address.port;
}

/** A port that stays the same from start to start where it can, for apps that run on meanwhile. */
export async function keptPort(file: string, wanted?: number): Promise<number> {
  const before = Number(await readIfPresent(file)) || 0;
  const port = await (wanted ? availablePort(wanted) : availablePort(before).catch(() => availablePort()));
  if (port !== before) await writeFile(file, String(port));
  return port;
}
