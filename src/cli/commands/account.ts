import type { Command } from "commander";
import type { Define } from "./define.ts";

export function accountCommands(program: Command, define: Define): void {
  define(program, {
    usage: "login [url]",
    summary: "Log in through the browser",
    reach: "server",
    notes: "In CI, set VERANDA_URL and VERANDA_TOKEN instead.",
    examples: ["login", "login https://veranda.example.org", "login --no-browser"],
    load: async () => (await import("../account/login.ts")).login,
  }).option("--no-browser", "print a link to open on any machine, and read the code that it gives");

  define(program, {
    usage: "logout [url]",
    summary: "End this machine's login",
    reach: "server",
    examples: ["logout", "logout https://veranda.example.org"],
    load: async () => (await import("../account/login.ts")).logout,
  });

  define(program, {
    usage: "whoami",
    summary: "Show the server, the user and their workspaces",
    reach: "server",
    examples: ["whoami"],
    load: async () => (await import("../account/whoami.ts")).whoami,
  });
}
