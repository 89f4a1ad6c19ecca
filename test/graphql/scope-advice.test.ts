import { expect, test } from "vitest";
import { anonymous, createUser, createWorkspace, openWebapp, publish } from "../support/index.ts";
import { describeWebapp, update } from "../webapps/operations.ts";

const CHECK = `query ($documents: [String!]!, $scopes: [WebappOperationScope!]!) {
  checkWebappOperations(documents: $documents, scopes: $scopes) { allowed problems missingScopes refused { field scopes } }
}`;

test("editors see each refused field once, with the scopes that would allow it", async () => {
  const ws = await createWorkspace();
  const webapp = await publish(ws, { "index.html": "" });
  const client = await openWebapp(ws.viewer, webapp);
  for (const query of [
    "query Who { me { __typename } }",
    "query Who { me { __typename } }",
    "{ webapps { __typename } }",
  ]) {
    expect((await client.raw(query)).status).toBe(403);
  }
  const refused = async (who = ws.editor) => {
    const fields = "refusedRequests { field scopes operationName isAllowedNow }";
    return (await describeWebapp(who, ws.slug, webapp.slug, fields)).refusedRequests.sort((a, b) =>
      a.field.localeCompare(b.field),
    );
  };
  await expect
    .poll(() => refused(), { timeout: 15_000 })
    .toEqual([
      { field: "Query.me", scopes: ["USER_READ"], operationName: "Who", isAllowedNow: false },
      { field: "Query.webapps", scopes: [], operationName: null, isAllowedNow: false },
    ]);
  expect(await refused(ws.viewer)).toEqual([]);
  await update(ws.editor, { id: webapp.id, allowedOperations: ["USER_READ"] });
  expect((await refused()).map(({ isAllowedNow }) => isAllowedNow)).toEqual([true, false]);
});

test("documents are checked against scopes without being run", async () => {
  const user = await createUser();
  const documents = [
    "{ me { user { email } } }",
    '{ workspace(slug: "a") { bucket { __typename } } } ',
    "query A { me { user { nickname } } } query B { pipelines { __typename } }",
    "mutation { logout { __typename } }",
    "{ me {",
  ];
  const { checkWebappOperations: checks } = await user.gql(CHECK, { documents, scopes: ["USER_READ"] });
  const refusing = (field, ...scopes) => ({ allowed: false, missingScopes: scopes, refused: [{ field, scopes }] });
  expect(checks).toEqual([
    { allowed: true, problems: [], missingScopes: [], refused: [] },
    { ...refusing("Workspace.bucket", "FILES_READ"), problems: [] },
    { ...refusing("Query.pipelines", "PIPELINES_READ"), problems: [expect.stringContaining("nickname")] },
    { ...refusing("Mutation.logout"), problems: [] },
    { allowed: false, problems: [expect.stringContaining("Syntax Error")], missingScopes: [], refused: [] },
  ]);
  expect((await user.gql("{ me { user { id } } }")).me.user.id).toBe(user.id);

  const codeOf = async (client, given) =>
    (await client.raw(CHECK, { documents: given, scopes: [] })).errors?.[0].extensions.code;
  expect(await codeOf(anonymous(), [])).toBe("PERMISSION_DENIED");
  expect(await codeOf(user, Array(500).fill("{ __typename }"))).toBeUndefined();
  expect(await codeOf(user, Array(501).fill("{ __typename }"))).toBe("VALIDATION_ERROR");
});
