// What `veranda login` and the console's page say to each other, through the browser.

/** Tells a login's token from a workspace token, for the server and for secret scanners. */
export const CLI_TOKEN_PREFIX = "vrs_";

export const CODE_CHALLENGE = /^[\w-]{43}$/;
export const CALLBACK_PATH = "/callback";

export interface LoginRequest {
  challenge: string;
  /** Where the command listens. Without it, the person carries the code over. */
  callback?: { port: number; state: string };
}

export function loginPath({ challenge, callback }: LoginRequest): string {
  const query = new URLSearchParams({
    challenge,
    ...(callback && { port: `${callback.port}`, state: callback.state }),
  });
  return `/cli-login?${query}`;
}

export function parseLoginRequest({ challenge = "", port, state }: Record<string, string>): LoginRequest | undefined {
  if (!CODE_CHALLENGE.test(challenge)) return undefined;
  const isPort = /^[1-9]\d*$/.test(port ?? "") && Number(port) < 2 ** 16;
  return isPort && state ? { challenge, callback: { port: Number(port), state } } : { challenge };
}

/** A link names only a port, so no link can send a code to another machine. Without a code, this says "declined". */
export function callbackUrl({ port, state }: NonNullable<LoginRequest["callback"]>, code?: string): string {
  return `http://127.0.0.1:${port}${CALLBACK_PATH}?${new URLSearchParams({ state, ...(code && { code }) })}`;
}
