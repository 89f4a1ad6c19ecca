import {
  type App,
  collectViteAssets,
  createApp,
  defineManifest,
  HttpError,
  type RouteHandler,
  readJson,
  serveViteEntry,
} from "veranda/sdk";

interface Settings {
  greeting: string;
}

const listEntries: RouteHandler<Settings> = async (_request, { db }) =>
  (await db.query("SELECT author, message FROM entries ORDER BY id DESC LIMIT 100")).rows;

const addEntry: RouteHandler<Settings> = async (request, { db, identity }) => {
  const { message } = Object(await readJson(request));
  if (typeof message !== "string" || !message.trim() || message.length > 500 || message.includes("\0")) {
    throw new HttpError(400, "Write a message of up to 500 characters.");
  }
  await db.query("INSERT INTO entries (author, message) VALUES ($1, $2)", [identity.name ?? identity.sub, message]);
};

const app: App<Settings> = {
  async onCreate() {
    const manifest = defineManifest<Settings>()
      .setting({ key: "greeting", type: "string", label: "Greeting", default: "Welcome" })
      .ui((ui) => ui.title("Guestbook"))
      .api((api) =>
        api
          .permission("write", { role: "EDITOR" })
          .route("GET", "/entries", listEntries)
          .route("POST", "/entries", addEntry, { permissions: ["write"] }),
      );
    if (process.argv.includes("--dev")) {
      const entry = await serveViteEntry({ entry: "ui/main.ts" });
      return manifest.ui((ui) => ui.devEntry(entry)).build();
    }
    const { assets } = await collectViteAssets({ distDir: "dist/ui", buildCommand: "build:ui" });
    return manifest.assets(assets).build();
  },

  onInstall({ logger, settings }) {
    logger.info("The guestbook is open.", { greeting: settings.get("greeting") });
  },
};

createApp({ app });
