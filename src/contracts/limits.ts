const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;

/** Every limit that Veranda enforces. docs/limits.md is the readers' copy. */
export const LIMITS = {
  webappFiles: 50_000,
  webappBytes: 5 * GiB,
  webappDrafts: 100,
  webappDomains: 10,
  /** Whose hashed assets are still served. */
  earlierVersions: 3,
  urlLength: 8000,
  /** Of a webapp, a workspace or a dataset. */
  fileBytes: 2 * GiB,
  /** What Cloudflare lets one request carry on its Free and Pro plans. */
  uploadBytes: 100_000_000,
  /** R2's least, for every part but the last. */
  minPartBytes: 5 * MiB,
  /** Of a zip that the server unpacks. Each file costs one R2 request, and a Worker may make 10,000. */
  archiveFiles: 5000,
  /** Unpacked. A request has 30 seconds of CPU. */
  archiveBytes: 256 * MiB,
  /** With those that are left out. Their list is held in memory. */
  archiveEntries: 50_000,
  pathBytes: 1024,
  iconBytes: 128 * KiB,
  nameLength: 200,
  descriptionLength: 10_000,

  /** These four hold for each of `_redirects` and `_headers`. */
  ruleFileBytes: 512 * KiB,
  rules: 5000,
  /** Each is tried on every request, whereas a plain path is looked up. */
  wildcardRules: 200,
  ruleLineLength: 8192,
  /** In one target or header value. */
  rulePlaceholders: 10,
  /** What `_headers` adds to one response. */
  ruleHeaderBytes: 32 * KiB,
  /** Decoded. */
  requestPathLength: 2048,
  /** How many folders down a `404.html` is looked for. */
  notFoundPageDepth: 8,

  graphqlBodyBytes: 10 * MiB,
  queryBytes: 100 * KiB,
  queryDepth: 15,
  queryFields: 1000,
  checkedDocuments: 500,
  checkedBytes: MiB,
  pageRows: 10_000,
  replyNodes: 100_000,
  replyContentBytes: 24 * MiB,
  /** Each costs one R2 request, and a Worker may make 10,000 requests in all. */
  replyReads: 5000,
  textFileBytes: MiB,
  /** Each inline file costs one R2 request, and a Worker may make 10,000. */
  inlineFiles: 2000,

  /** What an MCP tool returns of a whole webapp. Past either, it lists files without their text. */
  toolFiles: 500,
  toolTextBytes: 256 * KiB,

  socketsPerWorkspace: 10_000,
  subscriptionsPerSocket: 100,
  /** Subscriptions, and queries and mutations that are not yet answered. */
  operationsPerSocket: 200,
  /** In the whole life of a socket that ends in the stateless Worker, where all share one request's subrequests. */
  operationsPerConsoleSocket: 1000,
  subscriptionVariableBytes: 16 * KiB,
  pingSeconds: 20,
  replayEvents: 10_000,
  /** Then the message is a dead letter. */
  eventAttempts: 5,

  nodeLostSeconds: 60,
  /** For each node. The oldest give way. */
  mailboxMessages: 1000,
  mailboxMessageBytes: 125 * KiB,

  pipelineFiles: 2000,
  /** Unpacked. A version is checked and packed in memory. */
  pipelineBytes: 16 * MiB,
  pipelineParameters: 100,
  pipelineParameterBytes: 256 * KiB,
  /** A run gets its config in one environment variable, which Linux caps at 128 KiB. */
  pipelineConfigBytes: 64 * KiB,
  pipelineTimeoutSeconds: 12 * 3600,
  /** For each pipeline. */
  unfinishedRuns: 1000,
  runMessages: 2000,
  runMessageLength: 10_000,
  /** Of all of a run's messages together. */
  runMessageBytes: MiB,
  runOutputs: 1000,
  runOutputUriLength: 2000,
  /** Later changes of progress are stored, but not announced. */
  runProgressEvents: 1000,
  /** For a node to pull a run's image and start it. */
  runStartSeconds: 3600,
  /** For a node to report a run's end, after its timeout or a stop. */
  runGraceSeconds: 120,

  /** With "app-" before it, one label of a host name. */
  appNameLength: 59,
  appManifestBytes: 128 * KiB,
  appDependencies: 50,
  appSettings: 200,
  appVolumes: 20,
  appPermissions: 200,
  appRoutes: 200,
  /** To its database. */
  appConnections: 30,
  /** Of a hook, an activity or a route's permission. */
  callNameLength: 100,
  signedBodyBytes: 10 * MiB,
  /** For an app to begin its response. */
  proxySeconds: 30,
  /** A longer body, or one of unknown length, is streamed. */
  proxyHeldBodyBytes: 64 * KiB,
  /** Servers commonly take 8 KiB in one header. */
  identityWorkspaces: 40,
  /** While an app has no container to answer: how long a request waits at the ingress, and how many may. */
  ingressHoldSeconds: 25,
  ingressHeldRequests: 1000,
  /** In base64, it still fits a signed body. */
  appAssetBytes: 7 * MiB,
  /** These three hold for one bundle. */
  appAssets: 2000,
  appBundleBytes: 200 * MiB,
  appStyles: 100,
  /** These two hold for all of an app's bundles together. */
  appStoredBytes: 2 * GiB,
  appStoredAssets: 50_000,
  /** In the whole installation. The oldest give way. */
  waitingCertificates: 100,
  /** New ones, from one address. */
  certificatesPerMinute: 20,
  /** All of an app's values together. */
  appSettingsBytes: 64 * KiB,
  appPatternCharacters: 2000,
  settingPatternLength: 500,
  settingPatternSteps: 1000,

  streamsPerApp: 60,
  /** Above the largest payload, since protobuf takes 11 bytes for a number that JSON writes in 2. */
  streamFrameBytes: 2 * MiB,
  /** Hooks or activities. They must fit the 16 KiB that a socket keeps through hibernation. */
  namesPerStream: 100,
  /** On one stream, behind the one that is under way. */
  waitingRegistrations: 10,
  /** That it has yet to answer. */
  callsPerStream: 256,
  /** As JSON. These two hold for each result too. */
  callPayloadBytes: 256 * KiB,
  callPayloadDepth: 30,
  /** Of all the replies to one call. */
  callResultsBytes: 4 * MiB,
  /** The rest is cut off. */
  callErrorLength: 2000,
  defaultCallTimeoutMs: 5000,
  callTimeoutMs: 60_000,

  signInFailuresPerMinute: 10,
  /** Slows guessing that is spread over many accounts, or over many addresses. */
  spreadSignInFailuresPerMinute: 100,
  singleSignOnsPerMinute: 300,
  identityProviderSeconds: 10,
  authBodyBytes: 16 * KiB,
  webappRequestsPerMinute: 6000,
  minPasswordLength: 8,
  maxPasswordLength: 256,

  /** For each dependency to answer a health check. */
  healthCheckSeconds: 5,
  healthyQueueLagSeconds: 60,
  metricsDays: 30,
  eventRetentionDays: 365,

  workspaceTables: 100,
  /** Of all of a workspace's declarations, as JSON. An isolate keeps those of several workspaces. */
  declarationsLength: 500_000,
  /** Of a table or a field. Postgres allows 63 bytes, and an index's name adds to it. */
  tableNameLength: 40,
  tableFields: 100,
  fieldChoices: 500,
  tableRows: 5_000_000,
  /** Of the values in one write of a row. */
  rowBytes: 64 * KiB,
  /** An entry of a B-tree holds 2,704 bytes, and a character takes up to four. */
  indexedTextLength: 500,
  jsonFieldDepth: 32,
  tablePageRows: 1000,
  tableGroups: 1000,
  batchChanges: 200,
  filterConditions: 50,
  filterListValues: 1000,
  tableSearchLength: 200,
  sortOrGroupFields: 4,
  assistantSentenceLength: 500,
  assistantFilters: 10,
  assistantReplyBytes: 256 * KiB,
  /** For each person. */
  assistantRequestsPerMinute: 10,
  /** The default of VERANDA_ASSISTANT_SECONDS. */
  assistantSeconds: 30,
  tableMeasures: 20,
  idempotencyKeyLength: 200,
  idempotencyDays: 7,
  /** For each statement that reads or writes rows. */
  tableQuerySeconds: 5,
  /** For each statement of a plan or an import. */
  tableChangeSeconds: 120,
  importChunkRows: 1000,
  /** As it is staged, with its defaults. */
  importChunkBytes: 4 * MiB,
  /** Of one person's unfinished imports in a workspace. */
  stagedImportBytes: 256 * MiB,

  edgeMemoryBytes: 32_000_000,
} as const;

/** How long credentials last, in seconds. */
export const LIFETIMES = {
  session: 14 * 24 * 3600,
  invitation: 7 * 24 * 3600,
  /** How long an invitation is still listed after it has expired. */
  expiredInvitation: 30 * 24 * 3600,
  handOff: 30,
  appSignature: 30,
  appIdentity: 60,
  ingressSignature: 30,
  /** How long the proxy goes by rights that it has read. */
  proxyRights: 1,
  hookPayload: 3600,
  cliLoginCode: 300,
  accessToken: 900,
  /** How long a spent refresh token still gives the one that replaced it. */
  refreshRetry: 60,
  resetLink: 24 * 3600,
  /** From leaving for the identity provider to coming back. */
  singleSignOn: 600,
  devCookie: 3600,
  uploadUrl: 3600,
  downloadUrl: 600,
  /** From an import's last chunk, or from its commit. */
  tableImport: 3600,
} as const;

/** A byte count as people write it: "100 MB", "1 MiB", "3.4 KiB". */
export function formatBytes(bytes: number): string {
  if (bytes > 0 && bytes % 1_000_000 === 0) return `${bytes / 1_000_000} MB`;
  for (const [unit, size] of Object.entries({ GiB, MiB, KiB })) {
    if (bytes >= size) return `${Number((bytes / size).toFixed(1))} ${unit}`;
  }
  return `${bytes} B`;
}
