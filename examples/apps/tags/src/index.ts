import { type App, type AppContext, createApp, defineManifest } from "veranda/sdk";

const NOTES = "org.example.notes";

const tagsIn = (text: string) => [...new Set(text.toLowerCase().match(/(?<=(^|\s)#)[\p{L}\p{N}_-]{1,50}/gu))];

/** A hook carries only the note's id. Its text is for those that an admin has allowed to read it. */
async function indexNote({ apps, db, logger }: AppContext, id: number) {
  const response = await apps.fetch(NOTES, `/notes/${id}`);
  if (!response.ok) throw new Error(`The note ${id} cannot be read: HTTP ${response.status}.`);
  const { text } = (await response.json()) as { text: string };
  const tags = tagsIn(text);
  await db.query("INSERT INTO tags SELECT $1, unnest($2::text[]) ON CONFLICT DO NOTHING", [id, tags]);
  logger.info("Indexed a note.", { id, tags });
  return { tags };
}

async function countTags({ db }: AppContext) {
  return (await db.query("SELECT tag, count(*)::int AS notes FROM tags GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 100")).rows;
}

const app: App = {
  onCreate: () =>
    defineManifest()
      .port(3102)
      .dependency(NOTES)
      .requiredPermission("listen hook:note.created", "To index each new note")
      .requiredPermission("listen hook:note.deleted", "To forget a deleted note's tags")
      .requiredPermission(`call route:${NOTES}/read`, "To read a new note's text")
      .requiredPermission("handle activity:tags.count", "To tell other apps which tags are in use")
      .api((api) => api.route("GET", "/tags", (_request, ctx) => countTags(ctx)))
      .build(),

  onInstall(ctx) {
    ctx.hooks.on<{ id: number }>("note.created", ({ id }) => indexNote(ctx, id));
    ctx.hooks.on<{ id: number }>("note.deleted", async ({ id }) => {
      await ctx.db.query("DELETE FROM tags WHERE note_id = $1", [id]);
    });
    ctx.activities.handle("tags.count", () => countTags(ctx));
  },
};

createApp({ app });
