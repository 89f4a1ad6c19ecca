import pg from "pg";
/** A pool for the database that `DB_*` name. With TLS, the server's certificate is always verified. */
export declare function openPool(variables: Record<string, string | undefined>): pg.Pool;
