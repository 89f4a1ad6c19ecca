import { neon, neonConfig } from "@neondatabase/serverless";
import { Hono } from "hono";

// Makes the statements that Veranda was seen to make, the sign-in check and then the rest, and nothing else.

let statements = [];
let sql = null;

export default new Hono()
  .put("/statements", async (c) => {
    statements = await c.req.json();
    neonConfig.fetchEndpoint = c.env.VERANDA_DATABASE_ENDPOINT;
    sql = neon(c.env.DATABASE_URL);
    return c.body(null, 204);
  })
  .post("/graphql/", async (c) => {
    await c.req.json();
    const [session, ...rest] = statements;
    if ((await sql.query(session.query, session.params)).length === 0) return c.body(null, 401);
    const queries = rest.map(({ query, params }) => sql.query(query, params));
    return c.json(await (queries.length > 1 ? sql.transaction(queries) : queries[0]));
  });
