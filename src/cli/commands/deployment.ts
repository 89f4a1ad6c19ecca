import { type Command, Option } from "commander";
import type { Define } from "./define.ts";

const collect = (word: string, earlier: string[] = []) => [...earlier, word];

export function deploymentCommands(program: Command, define: Define): void {
  const cloudflare = program.command("cloudflare").description("Run Veranda on your Cloudflare account");

  define(cloudflare, {
    usage: "deploy",
    summary: 'Install or upgrade Veranda, as "npm run deploy" does',
    reach: "machine",
    notes: "It asks for what is missing, and remembers it for the next run. See docs/deploying.md.",
    examples: [
      "cloudflare deploy",
      "cloudflare deploy --dry-run --console-domain veranda.example.org --webapps-domain example.org",
      "cloudflare deploy --set VERANDA_PLAYGROUND=false --yes",
    ],
    load: async () => (await import("../cloudflare/deploy.ts")).deploy,
  })
    .option("--console-domain <host>", "the console's host, such as veranda.example.org")
    .option("--webapps-domain <domain>", "webapps are one label under it, such as example.org")
    .option("--database-url [url]", "Neon's connection string (without a value: DATABASE_URL, or a hidden prompt)")
    .option("--apps-database", "create a second database for apps, or use VERANDA_APPS_DATABASE_URL")
    .addOption(new Option("--admin-email <address>", "whom to invite as the first admin").conflicts("invite"))
    .option("--no-invite", 'invite nobody, as before "veranda restore"')
    .option("--set <NAME=value>", "change a setting of the API Worker (repeatable)", collect)
    .option("--secret <NAME>", "change a secret, from the environment or a hidden prompt (repeatable)", collect)
    .option("--unset <NAME>", "remove a setting or a secret (repeatable)", collect)
    .option("--prefix <name>", "begins the names of the Workers, bucket and queues (default: veranda)")
    .option("--own-certificate", "you have a certificate for hosts that Cloudflare's free one does not cover")
    .option("--move-from <host>", "move the installation with this console to --console-domain")
    .option("--dry-run", "print the plan, offline")
    .option("-y, --yes", "do not ask before carrying out the plan");

  define(program, {
    usage: "doctor",
    summary: "Check an installation, and say how to mend it",
    reach: "server",
    notes: "The exit code is 1 if a check fails.",
    examples: ["doctor", "doctor --server https://veranda.example.org --json"],
    load: async () => (await import("../doctor/doctor.ts")).doctor,
  })
    .option("--strict", "also fail on a warning, or a check that could not be made")
    .option("--dns-server <address>", "ask this DNS server, such as 1.1.1.1, in place of the machine's");

  define(program, {
    usage: "migrate",
    summary: "Apply pending migrations to an installation's database",
    reach: "server",
    examples: ["migrate --dry-run", "migrate --from-env"],
    load: async () => (await import("../database/commands.ts")).migrate,
  })
    .addOption(new Option("--from-env", "migrate the database in DATABASE_URL").conflicts("server"))
    .option("--dry-run", "only list them");

  define(program, {
    usage: "invite-admin <email>",
    summary: "Print a link that makes the first admin",
    reach: "server",
    examples: ["invite-admin ada@example.org"],
    load: async () => (await import("../database/commands.ts")).inviteAdmin,
  });
}
