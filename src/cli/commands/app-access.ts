import type { Command } from "commander";
import type { Define } from "./define.ts";

export function appAccessCommands(apps: Command, define: Define): void {
  const certificates = () => import("../apps/certificates.ts");
  const access = () => import("../apps/access.ts");

  define(apps, {
    usage: "certificates [app]",
    summary: "List apps' certificates, approved and waiting",
    reach: "server",
    examples: ["apps certificates"],
    load: async () => (await certificates()).certificates,
  });

  define(apps, {
    usage: "trust <app> <certificate>",
    summary: "Approve an app's certificate, by its file or its fingerprint, in place of any other",
    reach: "server",
    examples: ["apps trust org.example.notes config/cert.pem"],
    notes: "Anyone can submit a certificate, so take the fingerprint from the app's developer.",
    load: async () => (await certificates()).trust,
  });

  define(apps, {
    usage: "distrust <app> <fingerprint>",
    summary: "Reject or withdraw a certificate",
    reach: "server",
    examples: ["apps distrust org.example.notes FINGERPRINT"],
    load: async () => (await certificates()).distrust,
  });

  define(apps, {
    usage: "permissions <app>",
    summary: "Show or change what an app may do",
    reach: "server",
    examples: [
      "apps permissions org.example.notes",
      'apps permissions org.example.notes --revoke "trigger hook:note.created"',
    ],
    load: async () => (await access()).permissions,
  })
    .option("--grant <permission...>", "grant these, which its manifest asks for")
    .option("--revoke <permission...>", "withdraw these");

  for (const [how, summary] of [
    ["approve", "Apply the update that asks for more, and grant that"],
    ["reject", "Drop the update that waits for approval"],
  ] as const) {
    define(apps, {
      usage: `${how} <app>`,
      summary,
      reach: "server",
      examples: [`apps ${how} org.example.notes`],
      load: async () => (await access())[how],
    });
  }

  define(apps, {
    usage: "open <what> [workspace...]",
    summary: "Open an app to workspaces' members, or a hook or an activity to their webapps",
    reach: "server",
    examples: ["apps open org.example.notes demo", "apps open hook:note.created demo"],
    load: async () => (await access()).open,
  });

  define(apps, {
    usage: "close <what> <workspace...>",
    summary: 'Undo "open"',
    reach: "server",
    examples: ["apps close org.example.notes demo"],
    load: async () => (await access()).close,
  });
}
