import { WorkerEntrypoint } from "cloudflare:workers";
import type { Env } from "../../src/core/config.ts";

export class EdgeGateway extends WorkerEntrypoint<Env> {}
