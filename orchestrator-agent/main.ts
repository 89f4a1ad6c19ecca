import { setFlagsFromString } from "node:v8";
import { dockerWorkers } from "./docker-workers.ts";
import { runProgram } from "./program.ts";

// The agent mostly waits. V8's optimising compilers and a growing heap would cost it half as much memory again.
setFlagsFromString("--optimize-for-size --semi-space-growth-factor=1 --no-maglev --no-turbofan");

await runProgram(dockerWorkers);
