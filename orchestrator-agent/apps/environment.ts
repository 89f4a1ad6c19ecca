import type { Deployment } from "../../src/contracts/agent.ts";
import type { Environment } from "../settings.ts";

/** Nothing else of the agent's environment passes: not POSTGRES_*, REDIS_*, KRATOS_* or HYDRA_*, nor its token. */
const FORWARDED = /^(APPSERVER_(DB|REDIS|EVENTBUS)_.+|APPSERVER_GRPC_ADDRESS|NODE_ENV)$/;

const DATABASE = {
  APPSERVER_DB_HOST: "DB_HOST",
  APPSERVER_DB_PORT: "DB_PORT",
  APPSERVER_DB_NAME: "DB_NAME",
  APPSERVER_DB_USER: "DB_USER",
  APPSERVER_DB_PASSWORD: "DB_PASSWORD",
  APPSERVER_DB_SSLMODE: "DB_SSL_MODE",
};

export function appEnvironment(
  app: { id: string; name: string },
  { port, env: sent }: Pick<Deployment, "port" | "env">,
  platformUrl: string,
  own: Environment,
): Record<string, string> {
  const forwarded: Record<string, string> = {};
  for (const [name, value] of Object.entries(own)) if (value && FORWARDED.test(name)) forwarded[name] = value;
  for (const [long, short] of Object.entries(DATABASE)) {
    // An app with a database of its own must not find the shared password under the longer name.
    if (short in sent) delete forwarded[long];
    else if (forwarded[long]) forwarded[short] = forwarded[long];
  }
  const url = new URL(platformUrl);
  return {
    NODE_ENV: "production",
    APPSERVER_GRPC_ADDRESS: `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`,
    ...forwarded,
    APP_ID: app.id,
    APP_NAME: app.name,
    APPSERVER_HTTP_URL: platformUrl,
    APPSERVER_GRAPHQL_URL: `${platformUrl}/graphql`,
    APPSERVER_GRAPHQL_HTTP: `${platformUrl}/graphql`,
    [`UPSTREAM_${app.name.toUpperCase().replace(/[^A-Z0-9]/g, "_")}`]: `http://app-${app.name}:${port}`,
    PORT: String(port),
    ...sent,
    // The local stack's database is on its own loopback, which a container reaches as it does the platform.
    ...(sent.DB_HOST === "127.0.0.1" && { DB_HOST: url.hostname }),
  };
}
