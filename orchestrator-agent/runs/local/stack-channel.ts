import { on } from "node:events";
import type { FromLocalAgent, GatewayAnswer } from "../../../src/contracts/local-agent.ts";
import type { Network } from "../../docker/types.ts";

export function tellStack(message: FromLocalAgent): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, undefined, resolve));
}

/** Has the stack listen on this network's gateway, and gives its address there. */
export async function openGateway({ Name, IPAM }: Network): Promise<string> {
  const { Subnet: subnet, Gateway } = IPAM.Config?.find(({ Subnet }) => Subnet?.includes(".")) ?? {};
  if (!subnet) throw new Error(`The Docker network ${Name} has no IPv4 subnet. Remove it, and start again.`);
  // Some engines leave out a gateway that they chose, which is the subnet's first address.
  const address = Gateway ?? subnet.replace(/(\d+)\/\d+$/, (_, last) => String(Number(last) + 1));

  const answers = on(process, "message", { close: ["disconnect"] }) as AsyncIterable<[GatewayAnswer]>;
  await tellStack({ type: "gateway", address, subnet });
  for await (const [answer] of answers) {
    if (answer.address !== address) continue;
    if ("url" in answer) return answer.url;
    throw new Error(answer.problem);
  }
  throw new Error("The local stack has ended.");
}
