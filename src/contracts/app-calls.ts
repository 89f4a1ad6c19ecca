// A hook or an activity on its way between the API Worker and the switchboard. Values travel as JSON text.

export type CallKind = "hook" | "activity";

export interface CallOrder {
  kind: CallKind;
  name: string;
  correlationId: string;
  payload: string;
  origin: { appName?: string; userId?: string; workspaceSlug?: string; webappId?: string; role?: string };
  timeoutMs: number;
  routing: "each-app" | "one-stream" | "each-stream";
  /** The apps that may take the call at this moment, each with its approved certificate. */
  audience: { appName: string; fingerprint: string }[];
}

export interface CallReply {
  appName: string;
  outcome: "OK" | "FAILED" | "TIMED_OUT" | "DISCONNECTED";
  result?: string;
  error?: { status: string; code: string; message: string };
  durationMs: number;
}
