// For npm scripts that must work on a fresh clone: `node run.js SCRIPT [ARGUMENT…]`.
import { launch } from "./launch.js";

const [script = "", ...args] = process.argv.slice(2);
await launch(script, args);
