import { dockerWorkers } from "./docker-workers.ts";
import { runProgram } from "./program.ts";
import { tuneForSize } from "./v8-tuning.ts";

tuneForSize();

await runProgram(dockerWorkers);
