import type { Hello } from "../../contracts/agent.ts";
import type { Node } from "./tables.ts";

/** One app or unfinished run that is placed on a node. */
export interface Placed {
  nodeId: string;
  kind: "app" | "run";
  /** For an app whose manifest names it. Otherwise the node's default counts. */
  memoryMb?: number | null | undefined;
}

export type Need = Omit<Placed, "nodeId"> & {
  /** The one node that will do, because the app's volumes are there. */
  onlyOn?: string | null | undefined;
};

interface Room {
  node: Node;
  freeMb: number;
  runs: number;
}

function memoryOf({ kind, memoryMb }: Need, agent: Hello): number {
  return memoryMb ?? (kind === "app" ? agent.appMemoryMb : agent.runMemoryMb);
}

/** The nodes and their free room, for one round of placing. It does no I/O. */
export class Fleet {
  readonly #rooms: Map<string, Room>;

  constructor(nodes: readonly Node[], placed: readonly Placed[]) {
    this.#rooms = new Map(nodes.map((node) => [node.id, { node, freeMb: node.agent?.memoryMb ?? 0, runs: 0 }]));
    for (const work of placed) this.#charge(this.#rooms.get(work.nodeId), work);
  }

  /** Any node, also a lost or revoked one. */
  node(id: string): Node | undefined {
    return this.#rooms.get(id)?.node;
  }

  /** Reserves room on the live node that has the most, or says in a sentence why there is none. */
  place(need: Need): Node | { waitsFor: string } {
    const allowed = [...this.#rooms.values()].filter(({ node }) => (need.onlyOn ?? node.id) === node.id);
    const live = allowed.filter(({ node }) => node.status === "ONLINE" && !node.isDraining);
    const able = live.filter(({ node }) => need.kind === "run" || node.agent?.runner === "docker");
    const [best] = able.filter((room) => this.#fits(room, need)).sort((a, b) => b.freeMb - a.freeMb);
    if (best) {
      this.#charge(best, need);
      return best.node;
    }
    if (able.length > 0) return { waitsFor: "No node has room for it. Add a node, or free some memory on one." };
    if (live.length > 0) {
      return { waitsFor: "An app needs Docker. Start with APPSERVER_DOCKER_ENABLED=true, or add a node that has it." };
    }
    const home = need.onlyOn && allowed[0]?.node;
    if (home) {
      const trouble =
        home.status === "REVOKED"
          ? "is revoked. To start afresh on another node, uninstall it with deleteVolumes, and install it"
          : "takes no work. Bring that node back";
      return { waitsFor: `Its volumes are on the node "${home.name}", which ${trouble}.` };
    }
    return { waitsFor: "No node is online. Create one, and start its agent on a Docker host." };
  }

  #fits({ node: { agent }, freeMb, runs }: Room, need: Need): boolean {
    return agent !== null && memoryOf(need, agent) <= freeMb && (need.kind === "app" || runs < agent.maxRuns);
  }

  #charge(room: Room | undefined, need: Need): void {
    if (!room?.node.agent) return;
    room.freeMb -= memoryOf(need, room.node.agent);
    if (need.kind === "run") room.runs++;
  }
}
