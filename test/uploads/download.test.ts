import { expect, test } from "vitest";
import { anonymous, createWorkspace, publish, withToken } from "../support/index.ts";
import { blobPath } from "./support.ts";

const PAGE = "<script>alert(1)</script>";

test("members download a blob, which no browser shows, and nobody else does", async () => {
  const [ws, other] = await Promise.all([createWorkspace(), createWorkspace()]);
  const webapp = await publish(ws, { "index.html": PAGE });
  const path = blobPath(ws.slug, PAGE);
  const from = (site?: string) => ({ headers: { origin: undefined, "sec-fetch-site": site } });

  const whole = await ws.viewer.fetch(`${path}?name=${encodeURIComponent('docs/é"\r\n.html')}`, from("same-origin"));
  expect(await whole.text()).toBe(PAGE);
  expect(Object.fromEntries(whole.headers)).toMatchObject({
    "content-type": "application/octet-stream",
    "content-disposition": `attachment; filename="____.html"; filename*=UTF-8''%C3%A9%22%0D%0A.html`,
    "content-security-policy": "sandbox; default-src 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": expect.stringContaining("private"),
  });
  const part = await ws.viewer.fetch(path, { headers: { range: "bytes=1-6" } });
  expect([part.status, part.headers.get("content-range"), await part.text()]).toEqual([206, "bytes 1-6/25", "script"]);

  await ws.addMember(other.editor, "EDITOR");
  const { generateWorkspaceToken: foreign } = await other.editor.gql(
    "mutation ($slug: String!) { generateWorkspaceToken(input: { slug: $slug }) { token } }",
    { slug: other.slug },
  );
  const refused = await Promise.all([
    anonymous().fetch(path),
    ws.outsider.fetch(path),
    withToken(foreign.token).fetch(path),
    other.editor.fetch(blobPath(other.slug, PAGE)),
    ws.viewer.fetch(path, from("same-site")),
    ws.viewer.fetch(path, from()),
    ws.viewer.fetch(path, { headers: { origin: new URL(webapp.url).origin } }),
    ws.viewer.fetch(`${path}x`),
  ]);
  expect(refused.map(({ status }) => status)).toEqual([401, 404, 404, 404, 403, 403, 403, 400]);
});
