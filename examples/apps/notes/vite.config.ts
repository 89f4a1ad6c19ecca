import { defineConfig, type UserConfig } from "vite";

/** One module and its styles, which the console's shell loads. */
const ui: UserConfig = {
  build: {
    outDir: "dist/ui",
    // Those that have light-dark(), which Vite would otherwise rewrite so that it ignores the shell's theme.
    cssTarget: ["chrome123", "firefox120", "safari17.5"],
    lib: { entry: "ui/main.tsx", formats: ["es"], fileName: () => "remoteEntry.js", cssFileName: "style" },
  },
  // Vite leaves this to a library's user, and here there is none.
  define: { "process.env.NODE_ENV": JSON.stringify(process.env.NODE_ENV) },
};

/** The backend with its packages inside, so that the image needs no node_modules. */
const backend: UserConfig = {
  build: { outDir: "dist/backend", target: "node24", copyPublicDir: false },
  // The optional add-ons of ws and pg, which do without them.
  ssr: { noExternal: true, external: ["bufferutil", "utf-8-validate", "pg-native"] },
};

export default defineConfig(({ isSsrBuild }) => (isSsrBuild ? backend : ui));
