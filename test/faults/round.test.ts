import { expect, test } from "vitest";
import { FAULTS } from "./faults.ts";
import { playRound } from "./round.ts";

// `npm test` plays each kind of fault once. `npm run test:faults` has other defaults, in its config.
const seed = process.env.FAULTS_SEED || "1";
const faults = Number(process.env.FAULTS_COUNT || Object.keys(FAULTS).length);
const workspaces = Number(process.env.FAULTS_WORKSPACES || 2);
if (!(Number.isInteger(faults) && faults > 0 && Number.isInteger(workspaces) && workspaces > 1)) {
  throw new Error("FAULTS_COUNT must be a whole number above 0, and FAULTS_WORKSPACES one above 1.");
}

test(
  `after ${faults} faults with FAULTS_SEED=${seed}, nothing is lost, half-applied or leaked`,
  async ({ onTestFailed }) => {
    const story: string[] = [];
    const start = Date.now();
    const tell = process.env.FAULTS_COUNT ? console.log : (line: string) => story.push(line);
    const say = (line: string) => tell(`${((Date.now() - start) / 1000).toFixed(1).padStart(6)} s  ${line}`);
    onTestFailed(() => console.log(story.join("\n")));
    say(`FAULTS_SEED=${seed}`);
    expect(await playRound({ seed, faults, workspaces, say })).toEqual([]);
  },
  300_000 + faults * 20_000,
);
