import { once } from "node:events";
import { BlockList, connect, createServer, type Server, type Socket } from "node:net";
import type { GatewayAnswer } from "../../contracts/local-agent.ts";
import { errorCode, errorMessage } from "../errors.ts";
import { LOOPBACK } from "./ports.ts";

/** Docker Desktop keeps its networks in a virtual machine, and passes this name on to the host's loopback. */
const DESKTOP_HOST = "host.docker.internal";

/** Lets containers reach the stack and its PostgreSQL at their network's gateway. It is the stack's, so it outlasts a crash of the agent. */
export class Gateways implements Disposable {
  readonly #port: number;
  readonly #databasePort: number;
  readonly #answers = new Map<string, Promise<GatewayAnswer>>();
  readonly #servers: Server[] = [];
  readonly #sockets = new Set<Socket>();

  constructor(port: number, databasePort: number) {
    this.#databasePort = databasePort;
    this.#port = port;
  }

  async open(address: string, subnet: string): Promise<GatewayAnswer> {
    const answering = this.#answers.get(address) ?? this.#listen(address, subnet);
    this.#answers.set(address, answering);
    const answer = await answering;
    if ("problem" in answer) this.#answers.delete(address);
    return answer;
  }

  [Symbol.dispose](): void {
    for (const server of this.#servers) server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  async #listen(address: string, subnet: string): Promise<GatewayAnswer> {
    const [base = "", bits] = subnet.split("/");
    const members = new BlockList();
    members.addSubnet(base, Number(bits));
    // Linux takes a packet for any of its addresses on any interface, so a neighbour with a route could connect too.
    const listen = async (port: number): Promise<void> => {
      const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) =>
        members.check(client.remoteAddress ?? "") ? this.#forward(client, port) : client.destroy(),
      );
      await once(server.listen(port, address), "listening");
      this.#servers.push(server);
    };
    try {
      await listen(this.#port);
      await listen(this.#databasePort);
      return { address, url: `http://${address}:${this.#port}` };
    } catch (error) {
      if (errorCode(error) === "EADDRNOTAVAIL") return { address, url: `http://${DESKTOP_HOST}:${this.#port}` };
      return { address, problem: `Containers cannot be served (${errorMessage(error)}). Choose another PORT.` };
    }
  }

  #forward(client: Socket, port: number): void {
    const stack = connect({ host: LOOPBACK, port, allowHalfOpen: true, noDelay: true });
    for (const [from, to] of [
      [client, stack],
      [stack, client],
    ] as const) {
      this.#sockets.add(from);
      from.on("error", () => to.destroy()).on("close", () => this.#sockets.delete(from));
      from.pipe(to);
    }
  }
}
