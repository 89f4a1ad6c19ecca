import { CloseCode } from "graphql-ws";
import type { Caller } from "../../core/caller.ts";
import { present } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { credentialOf } from "./credentials.ts";
import { chooseDialect, LEGACY, MODERN, switchProtocols } from "./dialects.ts";
import { connectToHub } from "./link.ts";
import { Peer } from "./peer.ts";
import { Relay } from "./relay.ts";

/** Opens a WebSocket for a caller whose Origin is checked. A webapp's goes straight to its workspace's hub. */
export async function answerUpgrade(services: Services, caller: Caller, request: Request): Promise<Response> {
  const dialect = chooseDialect(request);
  if (caller.kind === "webapp" && dialect === MODERN) {
    const hub = present(caller.workspaces[0]).id;
    return connectToHub(services, { hub, credential: credentialOf(caller), isLink: false });
  }

  const { 0: client, 1: socket } = new WebSocketPair();
  socket.accept();
  if (!dialect) {
    socket.close(
      CloseCode.SubprotocolNotAcceptable,
      `Ask for the subprotocol ${MODERN.protocol} or ${LEGACY.protocol}.`,
    );
    return switchProtocols(client, dialect);
  }
  const relay = new Relay(new Peer(socket, dialect), services, caller);
  relay.awaitInit();
  socket.addEventListener("message", ({ data }) => void relay.receive(data));
  socket.addEventListener("close", () => relay.close(1000, ""));
  socket.addEventListener("error", () => relay.close(1000, ""));
  return switchProtocols(client, dialect);
}
