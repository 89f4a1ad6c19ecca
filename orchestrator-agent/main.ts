import { dockerWorkers } from "./docker-workers.ts";
import { runProgram } from "./program.ts";

await runProgram(dockerWorkers);
