import { expect, test } from "vitest";
import { mutate, newToken } from "../people/operations.ts";
import { writeFiles } from "../support/folders.ts";
import { consoleUrl, createWorkspace } from "../support/index.ts";
import { expectFailure, machine } from "./machine.ts";

test("the local stack's token is the default, a login comes before it, and VERANDA_TOKEN before both", async () => {
  const [home, other] = await Promise.all([createWorkspace(), createWorkspace()]);
  await other.addMember(home.editor, "EDITOR");
  const cli = machine();
  const { token } = await newToken(home.admin, home);
  writeFiles(cli.env.VERANDA_DATA_DIR, { "cli.json": JSON.stringify({ url: consoleUrl(), token }) });
  expect((await cli.ok("whoami")).stdout).toMatch(/local stack's token\nWorkspaces: +test-\w+\n$/);
  expectFailure(await cli.run("nodes", "list"), 3, /Run "veranda login http\S+" as an installation admin/);

  const unattended = cli.start(["login", "--no-browser"]);
  unattended.stdin.end();
  expect(await unattended.ended).toMatchObject({ code: 2, stderr: expect.stringContaining("In CI, set") });
  const mistaken = cli.start(["login", "--no-browser"]);
  mistaken.stdin.end("wrong\n");
  expect(await mistaken.ended).toMatchObject({ code: 3, stderr: expect.stringContaining("The code is wrong") });

  await cli.logIn(home.editor);
  expect(await cli.json("whoami")).toMatchObject({ email: home.editor.email, expiresAt: expect.any(String) });
  expectFailure(await cli.run("list"), 2, /several workspaces.*--workspace/);
  expect(await cli.json("list", "-w", other.slug)).toEqual({ workspace: other.slug, webapps: [] });
  expect(await machine({ ...cli.env, VERANDA_TOKEN: token }).json("whoami")).toMatchObject({ email: home.admin.email });

  const { sessions } = (await home.editor.gql("{ me { sessions { id } } }")).me;
  await mutate(home.editor, "revokeSession", sessions[0]);
  expect(await cli.ok("whoami")).toMatchObject({
    stdout: expect.stringContaining(home.admin.email),
    stderr: expect.stringContaining("Your login has ended"),
  });
  expect(await cli.json("logout")).toMatchObject({ wasLoggedIn: true });
  expect(await cli.json("logout")).toMatchObject({ wasLoggedIn: false });
});
