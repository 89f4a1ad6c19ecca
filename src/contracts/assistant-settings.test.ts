import { expect, test } from "vitest";
import { readAssistantSettings } from "./assistant-settings.ts";
import { settingProblems } from "./worker-settings.ts";

const BASE = "https://models.example.org/v1";
const GOOD = {
  VERANDA_CONSOLE_URL: "https://veranda.example.org",
  VERANDA_ASSISTANT_URL: BASE,
  VERANDA_ASSISTANT_MODEL: "@cf/meta/llama-3.1-8b-instruct",
};

test("with no setting, or empty ones, the assistant is off", () => {
  expect(readAssistantSettings({ VERANDA_ASSISTANT_URL: " " })).toEqual({ problems: [] });
});

test.each([BASE, `${BASE}/`, `${BASE}/chat/completions`, ` ${BASE}/chat/completions/\n`])(
  "%j is an endpoint",
  (url) => {
    expect(readAssistantSettings({ ...GOOD, VERANDA_ASSISTANT_URL: url }).assistant).toEqual({
      url: `${BASE}/chat/completions`,
      model: GOOD.VERANDA_ASSISTANT_MODEL,
      seconds: 30,
    });
  },
);

test.each([
  ["URL", "http://models.example.org/hunter2", "must be an https URL"],
  ["URL", "https://me:hunter2@models.example.org", "must be an https URL"],
  ["URL", `${BASE}?key=hunter2`, "must be an https URL"],
  ["URL", "http://localhost:11434/v1", "cannot be used"],
  ["URL", "", "is not set"],
  ["MODEL", "", "is not set"],
  ["KEY", "Bearer hunter2", "must be the key alone"],
  ["KEY", "hunter2\nmore", "must be the key alone"],
  ["SECONDS", "91", "must be a whole number"],
])("a deploy refuses a %s of %j, without repeating it", (name, value, problem) => {
  const said = settingProblems({ ...GOOD, [`VERANDA_ASSISTANT_${name}`]: value }).join(" ");
  expect(said).toContain(`VERANDA_ASSISTANT_${name} ${problem}`);
  expect(said).not.toContain("hunter2");
});
