import pg from "pg";

/** Two containers run during an update, and their role's connections are limited. */
const CONNECTIONS = 10;

/** A pool for the database that `DB_*` name. With TLS, the server's certificate is always verified. */
export function openPool(variables: Record<string, string | undefined>): pg.Pool {
  const pool = new pg.Pool({
    host: variables.DB_HOST,
    port: Number(variables.DB_PORT || 5432),
    database: variables.DB_NAME,
    user: variables.DB_USER,
    password: variables.DB_PASSWORD,
    ssl: /^(require|verify-ca|verify-full)$/.test(variables.DB_SSL_MODE ?? ""),
    max: CONNECTIONS,
    connectionTimeoutMillis: 30_000,
  });
  // Neon closes idle connections when it scales to zero. The pool drops them, and the app must not crash of it.
  return pool.on("error", () => {});
}
