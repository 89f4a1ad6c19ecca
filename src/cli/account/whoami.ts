import type { Invocation } from "../invocation.ts";
import { given } from "../outcome.ts";
import { localTime, someOf } from "../terminal.ts";
import { connect } from "./connect.ts";

const WHOAMI = /* GraphQL */ `query Whoami {
  me { user { email displayName } permissions { superUser } sessions { current expiresAt } }
}`;

const SOURCES = { login: "veranda login", VERANDA_TOKEN: "VERANDA_TOKEN", "local stack": "the local stack's token" };

export async function whoami(run: Invocation) {
  const { api, server, source, isLogin, workspaces } = await connect(run);
  const { me } = await api.request(WHOAMI, {});
  const { email, displayName: name } = given(me.user);
  const isInstallationAdmin = isLogin && me.permissions.superUser;
  const expiresAt = me.sessions.find(({ current }) => current)?.expiresAt ?? null;
  run.out.say(`Server:      ${server}`);
  run.out.say(`User:        ${name} <${email}>${isInstallationAdmin ? ", installation admin" : ""}`);
  run.out.say(`Through:     ${SOURCES[source]}${expiresAt ? `, until ${localTime(expiresAt)}` : ""}`);
  run.out.say(`Workspaces:  ${someOf(workspaces) || "none"}`);
  return { server, email, name, isInstallationAdmin, source, expiresAt, workspaces };
}
