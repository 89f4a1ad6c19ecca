import { defineConfig } from "vite";

// The backend with its packages inside, so that the image needs no node_modules.
export default defineConfig({
  build: { outDir: "dist/backend", target: "node24" },
  // The optional add-ons of ws and pg, which do without them.
  ssr: { noExternal: true, external: ["bufferutil", "utf-8-validate", "pg-native"] },
});
