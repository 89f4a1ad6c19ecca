import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { CliError, errorCode } from "../errors.ts";

export const LOOPBACK = "127.0.0.1";

/** Returns `port` if it can be listened on, or any free port for 0. */
export async function availablePort(port = 0): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  try {
    await once(server, "listening");
  } catch (error) {
    const fix = `PORT=${port >= 1024 && port < 65535 ? port + 1 : 8787} npm start`;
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
