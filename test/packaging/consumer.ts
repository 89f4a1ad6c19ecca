const compilerOptions = {
  module: "nodenext",
  target: "es2023",
  types: ["node"],
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  skipLibCheck: false,
};

/** A project that uses both halves of the SDK, with a compiler that also checks the SDK's declarations. */
export const CONSUMER = {
  "package.json": JSON.stringify({ name: "consumer", private: true, type: "module" }),
  "tsconfig.json": JSON.stringify({ compilerOptions, files: ["app.ts", "page.ts"] }),
  "app.ts": `
    import { type AppContext, createApp, defineManifest } from "veranda/sdk";

    // @ts-expect-error
    export const misuse = (context: AppContext): string => context.db;

    createApp({
      app: {
        onCreate: () => defineManifest().build(),
        async onInstall({ db, logger }) {
          const { rows } = await db.query<{ count: string }>("select count(*) from entries");
          logger.info(\`There are \${rows[0]?.count} entries.\`);
        },
      },
    });`,
  "page.ts": `
    import { getSDK } from "veranda/sdk/browser";

    // @ts-expect-error
    export const misuse = () => getSDK().getSession().password;
    console.log(typeof getSDK);`,
};
