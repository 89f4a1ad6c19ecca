import { startCommand } from "../project.ts";
import { printable } from "../terminal.ts";

export interface Banner {
  consoleUrl: string;
  dataDir: string;
  demoUrl?: string;
  email?: string;
  usesDocker: boolean;
  /** What this start did about the admin's password. One from the environment is never printed. */
  password?: keyof typeof PASSWORD_NOTES | { random: string };
}

const PASSWORD_NOTES = {
  given: "the value of VERANDA_ADMIN_PASSWORD",
  off: "turned off by VERANDA_PASSWORDS",
  kept: "as before: VERANDA_ADMIN_PASSWORD counts only on a first start or a reset",
};

export function banner({ consoleUrl, dataDir, demoUrl, email, password, usesDocker }: Banner): string {
  const rows = {
    Console: consoleUrl,
    "Demo app": demoUrl,
    Email: email,
    Password: typeof password === "string" ? PASSWORD_NOTES[password] : password?.random,
    Data: dataDir,
    Runs: usesDocker
      ? "pipelines and apps run in Docker containers"
      : "pipelines run as processes, with this user's rights. For containers and apps: APPSERVER_DOCKER_ENABLED=true",
  };
  const lines = Object.entries(rows).flatMap(([label, value]) =>
    value ? [`  ${`${label}:`.padEnd(10)} ${printable(value)}`] : [],
  );
  const once = typeof password === "object" ? "The password is shown only this once. " : "";
  const advice = `${once}To set a new ${once ? "one" : "password"}, run: ${startCommand("--reset-admin-password")}`;
  const withoutPassword = `For a link that signs in, run: veranda users reset-link ${printable(email ?? "EMAIL")}`;
  return [
    "",
    "Veranda is ready. Ctrl-C stops it.",
    "",
    ...lines,
    "",
    password === "off" ? withoutPassword : advice,
    "",
  ].join("\n");
}
