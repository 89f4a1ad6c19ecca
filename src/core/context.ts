import { ReplyBudget } from "./budget.ts";
import type { Caller } from "./caller.ts";
import { Refusal } from "./errors.ts";
import type { Services } from "./services.ts";

/** The HTTP exchange, for the few operations that sign someone in or out. */
export interface Exchange {
  address: string;
  userAgent: string | null;
  /** `Set-Cookie` values for the response. */
  cookies: string[];
}

/** What resolvers and feature functions are given. */
export interface Context extends Services {
  caller: Caller;
  /** Absent for an operation that came over a socket. */
  exchange: Exchange | undefined;
  budget: ReplyBudget;
  loaders: Map<string, unknown>;
}

export function createContext(services: Services, caller: Caller, request?: Request): Context {
  return {
    ...services,
    caller,
    exchange: request && {
      address: request.headers.get("cf-connecting-ip") ?? "unknown",
      userAgent: request.headers.get("user-agent"),
      cookies: [],
    },
    budget: new ReplyBudget(),
    loaders: new Map(),
  };
}

export function requireExchange({ exchange }: Context): Exchange {
  if (exchange) return exchange;
  throw new Refusal("INVALID_INPUT", "Cookies and passwords do not travel over a socket. Send this as an HTTP POST.");
}

/** The type argument of every Hono app in the API Worker. */
export interface RouteEnv {
  Variables: { services: Services };
}
