import { printable } from "../terminal.ts";

export interface Banner {
  consoleUrl: string;
  dataDir: string;
  demoUrl?: string;
  email?: string;
  /** Present if this start has set the admin's password. One from the environment is never printed. */
  password?: "given" | { random: string };
}

export function banner({ consoleUrl, dataDir, demoUrl, email, password }: Banner): string {
  const rows = {
    Console: consoleUrl,
    "Demo app": demoUrl,
    Email: email,
    Password: password === "given" ? "the value of VERANDA_ADMIN_PASSWORD" : password?.random,
    Data: dataDir,
  };
  const lines = Object.entries(rows).flatMap(([label, value]) =>
    value ? [`  ${`${label}:`.padEnd(10)} ${printable(value)}`] : [],
  );
  const once = typeof password === "object" ? "The password is shown only this once. " : "";
  const advice = `${once}To set a new ${once ? "one" : "password"}, run: npm start -- --reset-admin-password`;
  return ["", "Veranda is ready. Ctrl-C stops it.", "", ...lines, "", advice, ""].join("\n");
}
