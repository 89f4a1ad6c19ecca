import { ReplyBudget } from "./budget.ts";
import type { Caller } from "./caller.ts";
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
  exchange: Exchange;
  budget: ReplyBudget;
  loaders: Map<string, unknown>;
}

export function createContext(services: Services, caller: Caller, { headers }: Request): Context {
  return {
    ...services,
    caller,
    exchange: {
      address: headers.get("cf-connecting-ip") ?? "unknown",
      userAgent: headers.get("user-agent"),
      cookies: [],
    },
    budget: new ReplyBudget(),
    loaders: new Map(),
  };
}

/** The type argument of every Hono app in the API Worker. */
export interface RouteEnv {
  Variables: { services: Services };
}
