import { recall } from "./preferences.ts";

// A script of its own, which blocks the first paint: the console's module would come after a flash of the wrong theme.
document.documentElement.dataset.theme = recall("theme") ?? "system";
