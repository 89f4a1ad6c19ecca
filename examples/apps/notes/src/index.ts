import { type App, collectViteAssets, createApp, defineManifest, serveViteEntry } from "veranda/sdk";
import { addNote, deleteNote, getNote, listNotes } from "./routes.ts";
import type { Settings } from "./shared.ts";

const app: App<Settings> = {
  async onCreate() {
    const manifest = defineManifest<Settings>()
      .port(3101)
      .setting({
        key: "title",
        type: "string",
        label: "Title of the board",
        default: "Team notes",
        validation: { minLength: 1, maxLength: 80 },
      })
      .setting({
        key: "max_length",
        type: "int",
        label: "Characters in a note",
        default: 500,
        validation: { min: 10, max: 10_000 },
      })
      .requiredPermission("trigger hook:note.created", "To tell other apps of a new note")
      .requiredPermission("trigger hook:note.deleted", "To tell other apps that a note is gone")
      .api((api) =>
        api
          .permission("read", { role: "VIEWER", description: "Read the notes" })
          .permission("write", { role: "EDITOR", description: "Add notes, and delete one's own" })
          .permission("moderate", { role: "ADMIN", description: "Delete anybody's note" })
          .route("GET", "/notes", listNotes, { permissions: ["read"] })
          .route("GET", "/notes/:id", getNote, { permissions: ["read"] })
          .route("POST", "/notes", addNote, { permissions: ["write"] })
          .route("DELETE", "/notes/:id", deleteNote, { permissions: ["write"] }),
      )
      .ui((ui) => ui.title("Notes").routeBase("/apps/notes"));
    if (process.argv.includes("--dev")) {
      const entry = await serveViteEntry({ entry: "ui/main.tsx" });
      return manifest.ui((ui) => ui.devEntry(entry)).build();
    }
    const { assets } = await collectViteAssets({ distDir: "dist/ui", buildCommand: "build:ui" });
    return manifest.assets(assets).build();
  },

  onInstall({ logger, settings }) {
    logger.info("The board is open.", { title: settings.get("title") });
  },
};

createApp({ app });
