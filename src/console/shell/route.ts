import type { ComponentType } from "preact";
import type { ConsolePath, PathParams } from "../../contracts/console-paths.ts";

/** Fetches a page's chunk. The page gets the path's parameters as its props. */
export type PageLoader<Params = Record<string, string>> = () => Promise<ComponentType<Params>>;

export type Routes = { [Path in ConsolePath]?: PageLoader<PathParams<Path>> };
