import { type Pem } from "../credentials.js";
import { type Asset } from "./asset.js";
export interface ViteAssetOptions {
    /** The folder with the package.json that builds the UI. By default, the working directory. */
    projectDir?: string;
    /** From `projectDir`. `dist` by default. */
    distDir?: string;
    /** Without it, the app's own key signs the assets as they are published. */
    privateKey?: Pem;
    /** By default true in a container and with NODE_ENV=production, where the UI is built already. */
    skipBuild?: boolean;
    /** The package's script. `build` by default. */
    buildCommand?: string;
    packageManager?: "npm" | "pnpm" | "yarn" | "bun";
    /** By default true if there is no build, or `projectDir` has a node_modules. */
    skipInstall?: boolean;
}
/** Builds a Vite project, and gives the files of its output, in the order of their names. */
export declare function collectViteAssets(options?: ViteAssetOptions): Promise<{
    assets: Asset[];
}>;
