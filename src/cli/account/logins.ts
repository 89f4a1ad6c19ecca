import * as v from "valibot";
import { UserFile } from "../user-folder.ts";

const LoginSchema = v.object({ server: v.string(), token: v.string() });

export const loginFile = (env: NodeJS.ProcessEnv, server: string) => new UserFile(env, "logins", server, LoginSchema);

/** The server of the latest login, which is the default where there is no local stack. */
export const latestServerFile = (env: NodeJS.ProcessEnv) =>
  new UserFile(env, "defaults", "server", v.object({ server: v.string() }));
