import { globSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { Command } from "commander";
import packageJson from "../../../package.json" with { type: "json" };
import { PROJECT_ROOT } from "../../../src/cli/project.ts";

const SETTING = /\b(?:(?:VERANDA|APPSERVER|HEXA|DOCKER|DATABASE)_[A-Z_]*[A-Z]|PORT)\b/g;

const read = (path: string) => readFileSync(join(PROJECT_ROOT, path), "utf8");

/** Each way to call a command. A call that needs more arguments than before loses a line. */
export function commandNames(command: Command, parent = ""): string[] {
  return [command.name(), ...command.aliases()].flatMap((name) => {
    const path = `${parent}${name}`;
    const required = command.options.filter((option) => option.mandatory).map((option) => ` ${option.long}`);
    const places = command.registeredArguments;
    const counts = Array.from({ length: places.length + 1 }, (_, count) => count).filter(
      (count) => !places[count]?.required,
    );
    const flags = command.options.flatMap(({ long, short, required }) =>
      [long, short].filter(Boolean).map((flag) => `${path} [${flag}${required ? " VALUE" : ""}]`),
    );
    return [
      ...counts.map((count) => `${path}${" ARGUMENT".repeat(count)}${required.join("")}`),
      ...flags,
      ...command.commands.flatMap((each) => commandNames(each, `${path} `)),
    ];
  });
}

/** The variables that both the docs and the code name. */
export function settingNames(): string[] {
  const namesIn = (pattern: string) =>
    new Set(
      globSync(pattern, { cwd: PROJECT_ROOT })
        .filter((path) => !/\.(test|generated)\.ts$/.test(path))
        .flatMap((path) => read(path).match(SETTING) ?? []),
    );
  return [...namesIn("docs/*.md").intersection(namesIn("{src,workers,orchestrator-agent}/**/*.ts"))];
}

/** Values and types alike, from declarations as tsc writes them. */
function exportsOf(path: string): string[] {
  const text = read(path);
  const listed = [...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) => list.split(","));
  const declared = [...text.matchAll(/^export (?:declare )?\w+ (\w+)/gm)].map(([, name]) => name);
  const passedOn = [...text.matchAll(/^export (?:type )?\* from "(.*)\.js"/gm)].flatMap(([, stem]) =>
    exportsOf(posix.join(path, "..", `${stem}.d.ts`)),
  );
  return [...listed.map((each) => each.trim().split(" ").at(-1)), ...declared, ...passedOn].filter(Boolean);
}

export function sdkNames(): string[] {
  return Object.entries(packageJson.exports).flatMap(([entry, { types }]) =>
    types ? exportsOf(types).map((name) => `${name} of ${posix.join("veranda", entry)}`) : [],
  );
}

export function nameBreaks(released: string[], current: string[]): string[] {
  return released.filter((name) => !current.includes(name)).map((name) => `The ${name} is gone.`);
}
