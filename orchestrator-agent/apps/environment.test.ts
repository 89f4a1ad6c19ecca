import { expect, test } from "vitest";
import { appEnvironment } from "./environment.ts";

const build = (own, env = {}) =>
  appEnvironment({ id: "1", name: "de.easy-m.stats" }, { port: 3000, env }, "https://example.org", own);

const GENERATED = {
  APP_ID: "1",
  APP_NAME: "de.easy-m.stats",
  APPSERVER_HTTP_URL: "https://example.org",
  APPSERVER_GRPC_ADDRESS: "example.org:443",
  APPSERVER_GRAPHQL_URL: "https://example.org/graphql",
  APPSERVER_GRAPHQL_HTTP: "https://example.org/graphql",
  UPSTREAM_DE_EASY_M_STATS: "http://app-de.easy-m.stats:3000",
  PORT: "3000",
  NODE_ENV: "production",
};

test("only the allowed prefixes pass", () => {
  const allowed = { APPSERVER_REDIS_URL: "r", APPSERVER_EVENTBUS_ENABLED: "e", NODE_ENV: "development" };
  const others =
    "POSTGRES_USER REDIS_URL KRATOS_URL HYDRA_URL VERANDA_NODE_TOKEN APPSERVER_DOCKER_REGISTRY_PASSWORD PORT";
  const blocked = Object.fromEntries(others.split(" ").map((name) => [name, "secret"]));
  expect(build({ ...allowed, ...blocked })).toEqual({ ...GENERATED, ...allowed });
});

test("database settings are mapped, and the platform's replace them under both names", () => {
  const own = { APPSERVER_DB_SSLMODE: "require", APPSERVER_DB_PASSWORD: "shared" };
  expect(build(own)).toEqual({ ...GENERATED, ...own, DB_SSL_MODE: "require", DB_PASSWORD: "shared" });
  expect(build(own, { DB_PASSWORD: "its own" })).toEqual({
    ...GENERATED,
    APPSERVER_DB_SSLMODE: "require",
    DB_SSL_MODE: "require",
    DB_PASSWORD: "its own",
  });
});
