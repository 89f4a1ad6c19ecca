import * as v from "valibot";
import type { AgentMessage } from "../contracts/agent.ts";
import type { CallOrder, CallReply } from "../contracts/app-calls.ts";
import { type AssistantEnv, type AssistantSettings, readAssistantSettings } from "../contracts/assistant-settings.ts";
import { Hosts } from "../contracts/hosts.ts";
import type { Keyring } from "../contracts/keyring.ts";
import { readSignInSettings, type SignInEnv, type SignInSettings } from "../contracts/sign-in-settings.ts";
import { settingProblems, WorkerSettings } from "../contracts/worker-settings.ts";
import type { MonitorStub } from "./monitoring.ts";

/** What other code may ask of a hub. */
export interface HubStub {
  announce(position?: number): Promise<void>;
  fetch(url: string, init: RequestInit): Promise<Response>;
}

/** What other code may ask of a node's mailbox. */
export interface MailboxStub {
  /** A second message with the same id is dropped. */
  deliver(id: string, message: AgentMessage): Promise<void>;
  /** The agent's answer, or null if none comes within 3 seconds. */
  ask(question: AgentMessage): Promise<string | null>;
  forgetToken(): Promise<void>;
  lastSeenAt(): Promise<number | undefined>;
}

export interface SchedulerStub {
  /** @param requestId The request on whose behalf. */
  poke(requestId?: string): Promise<void>;
}

/** What other code may ask of the object that holds apps' streams. */
export interface SwitchboardStub {
  /** Says that these apps may have changed. Saying it twice, or late, does no harm. */
  announce(appNames: string[]): Promise<void>;
  call(order: CallOrder): Promise<CallReply[]>;
}

export type Switchboard = SwitchboardStub & Pick<HubStub, "fetch">;

export interface Env extends SignInEnv, AssistantEnv {
  SWITCHBOARD: { getByName(name: string): Switchboard };
  MAILBOXES: { getByName(name: string): MailboxStub };
  SCHEDULER: { getByName(name: string): SchedulerStub };
  EVENTS: Queue;
  HUBS: { getByName(name: string): HubStub };
  BUCKET: R2Bucket;
  MONITOR: { getByName(name: string): MonitorStub };
  ASSETS: Fetcher;
  DATABASE_URL: string;
  VERANDA_SIGNING_KEY: string;
  VERANDA_ENCRYPTION_KEY: string;
  VERANDA_CONSOLE_URL: string;
  VERANDA_WEBAPPS_DOMAIN: string;
  VERANDA_OTHER_SIGNING_KEYS?: string;
  VERANDA_OTHER_ENCRYPTION_KEYS?: string;
  VERANDA_APPS_DATABASE_URL?: string;
  VERANDA_DATABASE_ENDPOINT?: string;
  VERANDA_DNS_RESOLVER_URL?: string;
  VERANDA_PLAYGROUND?: string;
  VERANDA_WEBAPP_REQUESTS_PER_MINUTE?: string;
  VERANDA_SOCKETS_PER_WORKSPACE?: string;
  VERANDA_PING_SECONDS?: string;
  VERANDA_NODE_LOST_SECONDS?: string;
  VERANDA_PROXY_SECONDS?: string;
  VERANDA_STORAGE_QUOTA?: string;
  VERANDA_EVENT_RETENTION_DAYS?: string;
}

export interface Config {
  hosts: Hosts;
  databaseUrl: string;
  appsDatabaseUrl: string | undefined;
  /** Where Neon's HTTP protocol is spoken, when that is not Neon itself. */
  databaseEndpoint: string | undefined;
  dnsResolverUrl: string;
  signingKeys: Keyring;
  encryptionKeys: Keyring;
  signIn: SignInSettings;
  /** Without it, the tables' assistant is off. */
  assistant: AssistantSettings | undefined;
  playground: boolean;
  webappRequestsPerMinute: number;
  socketsPerWorkspace: number;
  pingSeconds: number;
  nodeLostSeconds: number;
  proxySeconds: number;
  /** In bytes, for each workspace that has no quota of its own. */
  storageQuota: number | undefined;
  eventRetentionDays: number;
}

/** The Worker cannot run with its settings, bindings or schema. The message names the fault, and holds no setting's value. */
export class BadSettings extends Error {}

export function readConfig(env: Env): Config {
  const { success, output: settings } = v.safeParse(WorkerSettings, env);
  const { signIn, problems } = readSignInSettings(env);
  const { assistant, problems: more } = readAssistantSettings(env);
  if (!success || problems.length + more.length > 0) throw new BadSettings(settingProblems(env).join(" "));
  return {
    hosts: new Hosts(settings),
    databaseUrl: settings.DATABASE_URL,
    appsDatabaseUrl: settings.VERANDA_APPS_DATABASE_URL,
    databaseEndpoint: settings.VERANDA_DATABASE_ENDPOINT,
    dnsResolverUrl: settings.VERANDA_DNS_RESOLVER_URL,
    signingKeys: [settings.VERANDA_SIGNING_KEY, ...settings.VERANDA_OTHER_SIGNING_KEYS],
    encryptionKeys: [settings.VERANDA_ENCRYPTION_KEY, ...settings.VERANDA_OTHER_ENCRYPTION_KEYS],
    signIn,
    assistant,
    playground: settings.VERANDA_PLAYGROUND.toLowerCase() === "true",
    webappRequestsPerMinute: settings.VERANDA_WEBAPP_REQUESTS_PER_MINUTE,
    socketsPerWorkspace: settings.VERANDA_SOCKETS_PER_WORKSPACE,
    pingSeconds: settings.VERANDA_PING_SECONDS,
    nodeLostSeconds: settings.VERANDA_NODE_LOST_SECONDS,
    proxySeconds: settings.VERANDA_PROXY_SECONDS,
    storageQuota: settings.VERANDA_STORAGE_QUOTA,
    eventRetentionDays: settings.VERANDA_EVENT_RETENTION_DAYS,
  };
}
