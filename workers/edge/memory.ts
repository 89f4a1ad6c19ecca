import { LIMITS } from "../../src/contracts/limits.ts";

/** How the edge's memory is shared out, in bytes. The parts add up to its limit. */
export const MEMORY = {
  files: LIMITS.edgeMemoryBytes * 0.4,
  shards: LIMITS.edgeMemoryBytes * 0.44,
  rules: LIMITS.edgeMemoryBytes * 0.09,
  addresses: LIMITS.edgeMemoryBytes * 0.01,
  sites: LIMITS.edgeMemoryBytes * 0.04,
  viewers: LIMITS.edgeMemoryBytes * 0.02,
};

/** Larger files are streamed from R2 and never held. */
export const LARGEST_HELD_FILE = 512 * 1024;
