// The model behind the tables' assistant. The Worker reads these settings, and the commands that start or deploy it check them first.
import { LIMITS } from "./limits.ts";
import { isSafeForSecrets, whyUnfetchable } from "./reachable.ts";

export const ASSISTANT_SETTINGS = [
  "VERANDA_ASSISTANT_URL",
  "VERANDA_ASSISTANT_MODEL",
  "VERANDA_ASSISTANT_KEY",
  "VERANDA_ASSISTANT_SECONDS",
] as const;

type Name = (typeof ASSISTANT_SETTINGS)[number];
export type AssistantEnv = { [Setting in Name | "VERANDA_CONSOLE_URL"]?: string | undefined };

export interface AssistantSettings {
  /** Ends in /chat/completions. */
  url: string;
  model: string;
  key: string | undefined;
  seconds: number;
}

const REQUIRED: Name[] = ["VERANDA_ASSISTANT_URL", "VERANDA_ASSISTANT_MODEL"];

function isEndpoint(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && isSafeForSecrets(url) && !/[?#]/.test(text) && !url.username && !url.password;
}

const RULES: [Name, accepts: (text: string) => boolean, rule: string][] = [
  [
    "VERANDA_ASSISTANT_URL",
    isEndpoint,
    "must be an https URL such as https://models.example.org/v1, with no query and no password",
  ],
  ["VERANDA_ASSISTANT_MODEL", (text) => /^\S{1,200}$/.test(text), "must be a model's name, with no spaces"],
  // `fetch` would quote a header that it cannot send in its error.
  ["VERANDA_ASSISTANT_KEY", (text) => /^[!-~]+$/.test(text), 'must be the key alone, in ASCII, without "Bearer"'],
  [
    "VERANDA_ASSISTANT_SECONDS",
    (text) => /^[1-9]\d*$/.test(text) && Number(text) <= 90,
    "must be a whole number from 1 to 90",
  ],
];

/** An empty setting counts as unset. A problem is a sentence that names settings, and holds none of their values. */
export function readAssistantSettings(env: AssistantEnv): { assistant?: AssistantSettings; problems: string[] } {
  const read = (name: Name) => String(env[name] ?? "").trim();
  const given = ASSISTANT_SETTINGS.find(read);
  if (!given) return { problems: [] };
  const [own, endpoint] = [URL.parse(env.VERANDA_CONSOLE_URL ?? ""), URL.parse(read("VERANDA_ASSISTANT_URL"))];
  const unfetchable = own && endpoint && whyUnfetchable(own, endpoint);
  const problems = [
    ...RULES.filter(([name, accepts]) => read(name) && !accepts(read(name))).map(
      ([name, , rule]) => `${name} ${rule}.`,
    ),
    ...REQUIRED.filter((name) => !read(name)).map((name) => `${name} is not set, though ${given} is.`),
    ...(unfetchable ? [`VERANDA_ASSISTANT_URL cannot be used. ${unfetchable}`] : []),
  ];
  if (problems.length > 0) return { problems };
  const assistant = {
    url: read("VERANDA_ASSISTANT_URL").replace(/(\/chat\/completions)?\/*$/, "/chat/completions"),
    model: read("VERANDA_ASSISTANT_MODEL"),
    key: read("VERANDA_ASSISTANT_KEY") || undefined,
    seconds: Number(read("VERANDA_ASSISTANT_SECONDS") || LIMITS.assistantSeconds),
  };
  return { assistant, problems };
}
