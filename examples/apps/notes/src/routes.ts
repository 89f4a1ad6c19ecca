import * as v from "valibot";
import { HttpError, type RouteContext, type RouteHandler, readJson } from "veranda/sdk";
import { COLOURS, type Note, PAGE_SIZE, type Settings } from "./shared.ts";

const COLUMNS = 'id, text, colour, author_id AS "authorId", author, created_at AS "createdAt"';

const draftOf = (maxLength: number) =>
  v.object(
    {
      text: v.pipe(
        v.string("A note is text."),
        v.trim(),
        v.nonEmpty("Write something first."),
        v.maxLength(maxLength, `A note holds at most ${maxLength} characters.`),
        v.excludes("\0", "A note cannot hold the NUL character."),
      ),
      colour: v.optional(v.picklist(COLOURS, `The colour must be one of ${COLOURS.join(", ")}.`), "yellow"),
    },
    'Send an object such as {"text": "Hello"}.',
  );

const asId = (text: string | null | undefined) => (/^\d{1,9}$/.test(text ?? "") ? Number(text) : null);

async function findNote({ db, params }: RouteContext<Settings>): Promise<Note> {
  const [note] = (await db.query<Note>(`SELECT ${COLUMNS} FROM notes WHERE id = $1`, [asId(params.id)])).rows;
  if (note) return note;
  throw new HttpError(404, "There is no such note. It may have been deleted.", "NOT_FOUND");
}

/** The change is stored by now, so a hook that fails must not fail the request. */
async function announce({ hooks, logger }: RouteContext<Settings>, hook: string, id: number): Promise<string[]> {
  try {
    const replies = await hooks.trigger(hook, { id }, { timeoutMs: 5000 });
    return replies.filter(({ outcome }) => outcome === "OK").map(({ appName }) => appName);
  } catch (error) {
    logger.warn(`The hook ${hook} was not triggered.`, { error });
    return [];
  }
}

export const listNotes: RouteHandler<Settings> = async (request, { db }) => {
  const before = asId(new URL(request.url).searchParams.get("before"));
  const query = `SELECT ${COLUMNS} FROM notes WHERE $1::int IS NULL OR id < $1 ORDER BY id DESC LIMIT $2`;
  return (await db.query<Note>(query, [before, PAGE_SIZE])).rows;
};

export const getNote: RouteHandler<Settings> = (_request, ctx) => findNote(ctx);

export const addNote: RouteHandler<Settings> = async (request, ctx) => {
  const { db, identity, settings } = ctx;
  const { success, output, issues } = v.safeParse(draftOf(settings.get("max_length")), await readJson(request));
  if (!success) throw new HttpError(400, issues[0].message, "INVALID_NOTE");
  const { rows } = await db.query<Note>(
    `INSERT INTO notes (text, colour, author_id, author) VALUES ($1, $2, $3, $4) RETURNING ${COLUMNS}`,
    [output.text, output.colour, identity.sub, identity.name ?? identity.callingApp],
  );
  const [note] = rows as [Note];
  return Response.json({ note, heardBy: await announce(ctx, "note.created", note.id) }, { status: 201 });
};

export const deleteNote: RouteHandler<Settings> = async (_request, ctx) => {
  const { id, authorId } = await findNote(ctx);
  if (authorId !== ctx.identity.sub && !ctx.identity.permissions.includes("moderate")) {
    throw new HttpError(403, "Only its author or an admin deletes a note.", "NOT_YOURS");
  }
  await ctx.db.query("DELETE FROM notes WHERE id = $1", [id]);
  await announce(ctx, "note.deleted", id);
};
