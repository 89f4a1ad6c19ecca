import { expect, onTestFinished } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { filesOf, mutate } from "../files/support.ts";
import * as shared from "../support/index.ts";
import { connect, TRANSPORTS } from "./transports.ts";

export const FILE_CHANGES = `subscription ($slug: String, $prefix: String, $after: String) {
  fileChanged(workspaceSlug: $slug, prefix: $prefix, after: $after) { cursor kind key }
}`;

export const keysOf = (events) => events.map(({ key }) => key);

export const refusal = (code: string, message: string | RegExp = /\w/) => ({
  errors: [{ message: expect.stringMatching(message), extensions: { code } }],
});

/** A workspace whose editor has three ways in: a webapp, the console's cookie, and a token. */
export async function setScene({ scopes = [...SCOPES], stack = shared, afterwards = onTestFinished } = {}) {
  const workspace = await stack.createWorkspace();
  const { slug, editor } = workspace;
  const webapp = await stack.publish(workspace, { "index.html": "<h1>Live</h1>" }, { scopes });
  const token = await mutate(editor, "generateWorkspaceToken", { slug }, "id token");
  const inWebapp = async (user, app = webapp) => ({ url: app.url, cookie: (await stack.openWebapp(user, app)).cookie });
  const inConsole = ({ cookie }) => ({ url: stack.consoleUrl(), cookie });
  const visitors = {
    webapp: await inWebapp(editor),
    cookie: inConsole(editor),
    token: { url: stack.consoleUrl(), token: token.token },
  };
  const opened = [];
  afterwards(() => {
    for (const connection of opened) connection.close();
  });

  function open(transport, visitor) {
    opened.push(connect(transport, visitor));
    return opened.at(-1);
  }

  /** A connection over each transport for each visitor, who is given as such or by name. */
  function everyWay(...who) {
    return (who.length > 0 ? who : Object.keys(visitors)).flatMap((visitor) =>
      TRANSPORTS.map((transport) =>
        Object.assign(open(transport, visitors[visitor] ?? visitor), {
          transport,
          name: `${visitor.url ?? visitor} over ${transport}`,
        }),
      ),
    );
  }

  const cursor = async () =>
    (await workspace.admin.gql("query ($slug: String) { currentCursor(workspaceSlug: $slug) }", { slug }))
      .currentCursor;
  const files = filesOf(workspace.admin, slug);
  return { workspace, slug, webapp, token, visitors, inWebapp, inConsole, open, everyWay, files, cursor };
}

/** Runs a step on all connections or streams at once. A failure says which one it was. */
export function onEach(ways, step) {
  return Promise.all(
    ways.map(async (way) => {
      try {
        return await step(way);
      } catch (error) {
        error.message = `${way.name}: ${error.message}`;
        throw error;
      }
    }),
  );
}

/** The same subscription on each connection, once all are taken. */
export const listenOn = (ways, query: string, variables?: object) =>
  onEach(ways, async (way) => Object.assign(await way.listen(query, variables), { name: way.name, way }));

export const expectEvents = (streams, events: object[]) =>
  onEach(streams, async (stream) => expect(await stream.take(events.length)).toMatchObject(events));

export const expectAnswer = (ways, query: string, variables: object, answer: object) =>
  onEach(ways, async (way) => expect(await way.run(query, variables)).toMatchObject(answer));
