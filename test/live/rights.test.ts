import { describe, expect, test } from "vitest";
import { datasetsOf } from "../datasets/support.ts";
import { filesOf, mutate } from "../files/support.ts";
import { attempt, holderOf, login, membershipOf, NEW_PASSWORD } from "../people/operations.ts";
import { createUser, createWorkspace, eventually, sql } from "../support/index.ts";
import { remove, update } from "../webapps/operations.ts";
import { expectAnswer, expectEvents, FILE_CHANGES, listenOn, onEach, refusal, setScene } from "./scene.ts";

const PROMISED_MS = 5000;
const SIGN_IN = /Sign in again/;

const secondSession = async ({ email, password }) => holderOf((await login(email, password)).cookie);
const sessionOf = async ({ id }) => (await sql("select id from sessions where user_id = $1", [id]))[0].id;

/**
 * For each way in that a cause ends, the reason given. Its sockets close too, unless it `staysOpen` because its
 * credential still counts. The other ways must carry on.
 */
const CAUSES = {
  "signing out": {
    ends: { webapp: SIGN_IN, cookie: SIGN_IN },
    act: ({ workspace }) => workspace.editor.gql("mutation { logout { success } }"),
  },
  "revoking the session from another": {
    ends: { webapp: SIGN_IN, cookie: SIGN_IN },
    async act({ workspace: { editor } }) {
      const id = await sessionOf(editor);
      await mutate(await secondSession(editor), "revokeSession", { id });
    },
  },
  "changing the password in another session": {
    ends: { webapp: SIGN_IN, cookie: SIGN_IN },
    act: async ({ workspace: { editor } }) =>
      attempt(await secondSession(editor), "changePassword", {
        currentPassword: editor.password,
        newPassword: NEW_PASSWORD,
      }),
  },
  "signing in as someone else in the same browser": {
    ends: { webapp: SIGN_IN, cookie: SIGN_IN },
    act: ({ workspace: { editor, viewer } }) =>
      attempt(editor, "login", { email: viewer.email, password: viewer.password }),
  },
  "removal from the workspace": {
    ends: { webapp: /no longer a member/, cookie: /no longer a member/, token: /revoked/ },
    staysOpen: "cookie",
    act: async ({ workspace }) =>
      mutate(workspace.admin, "deleteWorkspaceMember", {
        membershipId: (await membershipOf(workspace.editor, workspace)).id,
      }),
  },
  "revoking the token": {
    ends: { token: /revoked/ },
    act: ({ workspace, token }) => mutate(workspace.admin, "revokeWorkspaceToken", { id: token.id }),
  },
  "withdrawing the scope": {
    ends: { webapp: /enable FILES_READ/ },
    staysOpen: "webapp",
    act: ({ workspace, webapp }) => update(workspace.admin, { id: webapp.id, allowedOperations: ["DATASETS_READ"] }),
  },
  "making the webapp public": {
    ends: { webapp: /now public/ },
    act: ({ workspace, webapp }) => update(workspace.admin, { id: webapp.id, isPublic: true }),
  },
  "deleting the webapp": {
    ends: { webapp: /webapp was deleted/ },
    act: ({ workspace, webapp }) => remove(workspace.admin, webapp.id),
  },
  "deleting the workspace": {
    ends: { webapp: /deleted/, cookie: /deleted/, token: /revoked/ },
    staysOpen: "cookie",
    act: ({ workspace, slug }) => mutate(workspace.admin, "deleteWorkspace", { slug }),
  },
};

/** Each stream ends with the reason, having had only `events`, and its socket closes with it too, or stays usable. */
function expectEnded(streams, reason: RegExp, { events = [], staysOpen = false, ms = PROMISED_MS } = {}) {
  return onEach(streams, async (stream) => {
    const { way } = stream;
    expect(await stream.ended(ms)).toMatchObject(refusal("PERMISSION_DENIED", reason));
    expect(stream.events).toMatchObject(events);
    if (way.transport === "graphql-sse") return;
    if (staysOpen) return expect(await way.run("{ __typename }")).toEqual({ data: { __typename: "Query" } });
    await eventually(
      () => expect(way.ending).toEqual({ code: 4403, reason: expect.stringMatching(reason) }),
      PROMISED_MS,
    );
  });
}

describe.concurrent("delivery ends within 5 s, with a reason", () => {
  // First, so that its wait passes beside the others. All its streams must be open before the session ends.
  test("after the session expires", async ({ onTestFinished }) => {
    const { slug, workspace, everyWay } = await setScene({ afterwards: onTestFinished });
    const [{ expires_at }] = await sql(
      "update sessions set expires_at = now() + interval '12 seconds' where user_id = $1 returning expires_at",
      [workspace.editor.id],
    );
    const streams = await listenOn(everyWay("webapp", "cookie"), FILE_CHANGES, { slug });
    await expectEnded(streams, SIGN_IN, { ms: expires_at - Date.now() + PROMISED_MS });
    expect(Date.now()).toBeGreaterThanOrEqual(expires_at.getTime());
  });

  // Without a later event, only the loss itself can end it. With one, that event must not get through.
  const busy = ["signing out", "removal from the workspace", "revoking the token", "withdrawing the scope"];
  test.for([...Object.keys(CAUSES).map((cause) => [cause, "quiet"]), ...busy.map((cause) => [cause, "busy"])])(
    "after %s, in a %s workspace",
    async ([cause, pace], { onTestFinished }) => {
      const { ends, staysOpen, act } = CAUSES[cause];
      const scene = await setScene({ afterwards: onTestFinished });
      const { slug, files } = scene;
      const streams = {};
      for (const who of Object.keys(scene.visitors)) {
        streams[who] = await listenOn(scene.everyWay(who), FILE_CHANGES, { slug });
      }
      await files.write("before", "x");
      await expectEvents(Object.values(streams).flat(), [{ key: "before" }]);

      await act(scene);
      if (pace === "busy") await files.write("after", "x");
      const events = [{ key: "before" }];
      await Promise.all(
        Object.keys(ends).map((who) => expectEnded(streams[who], ends[who], { events, staysOpen: who === staysOpen })),
      );
      if (pace === "quiet") await files.write("after", "x");
      const spared = Object.keys(streams).flatMap((who) => (who in ends ? [] : streams[who]));
      await expectEvents(spared, [...events, { key: "after" }]);
    },
  );

  test("after an installation admin signs out, also where they are no member", async ({ onTestFinished }) => {
    const { slug, everyWay, inConsole } = await setScene({ afterwards: onTestFinished });
    const root = await createUser();
    await sql("update users set is_admin = true where id = $1", [root.id]);
    onTestFinished(() => sql("update users set is_admin = false where id = $1", [root.id]));
    const system = "subscription { systemEvent(types: [PIPELINE_DELETED]) { type } }";
    const streams = [
      ...(await listenOn(everyWay(inConsole(root)), system)),
      ...(await listenOn(everyWay(inConsole(root)), FILE_CHANGES, { slug })),
    ];
    await root.gql("mutation { logout { success } }");
    await expectEnded(streams, SIGN_IN);
  });
});

test("losing one scope or one workspace spares the socket's other subscriptions", async () => {
  const { slug, workspace, webapp, everyWay } = await setScene();
  const other = await createWorkspace();
  await other.addMember(workspace.editor, "VIEWER");
  const [pages, consoles] = [everyWay("webapp"), everyWay("cookie")];
  const lost = [
    ...(await listenOn(pages, FILE_CHANGES)),
    ...(await listenOn(consoles, FILE_CHANGES, { slug: other.slug })),
  ];
  const query = `subscription { datasetChanged(workspaceSlug: "${slug}") { kind } }`;
  const kept = await listenOn([...pages, ...consoles], query);
  await update(workspace.admin, { id: webapp.id, allowedOperations: ["DATASETS_READ"] });
  await mutate(other.admin, "deleteWorkspaceMember", {
    membershipId: (await membershipOf(workspace.editor, other)).id,
  });
  await filesOf(other.admin, other.slug).write("after", "x");
  await expectEnded(lost, /FILES_READ|no longer a member/, { staysOpen: true });
  await datasetsOf(workspace.admin).create({ workspaceSlug: slug, name: "Visits" });
  await expectEvents(kept, [{ kind: "CREATED" }]);
});

test("each operation on an open socket has the rights of that moment", async () => {
  const { slug, workspace, everyWay } = await setScene();
  const ways = everyWay("webapp", "cookie").filter(({ transport }) => transport !== "graphql-sse");
  const query = `{ workspace(slug: "${slug}") { currentMembership { role } } }`;
  const hasRole = (role) => ({ data: { workspace: { currentMembership: { role } } } });
  await expectAnswer(ways, query, {}, hasRole("EDITOR"));
  const { id: membershipId } = await membershipOf(workspace.editor, workspace);
  await mutate(workspace.admin, "updateWorkspaceMember", { membershipId, role: "VIEWER" });
  await expectAnswer(ways, query, {}, hasRole("VIEWER"));
  await workspace.editor.gql("mutation { logout { success } }");
  await expectAnswer(ways, query, {}, refusal("PERMISSION_DENIED", SIGN_IN));
});
