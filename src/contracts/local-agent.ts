// What the local stack and its agent, a child process, say to each other over their IPC channel.

export type FromLocalAgent =
  | { type: "ready" }
  | { type: "failed"; problem: string }
  /** Where its ingress listens, on loopback. */
  | { type: "ingress"; port: number }
  /** Asks the stack to serve a Docker network's containers at its gateway's address. */
  | { type: "gateway"; address: string; subnet: string };

export type GatewayAnswer = { address: string } & ({ url: string } | { problem: string });
