import { hash, randomBytes } from "node:crypto";
import pg from "pg";
import type { SealedDatabase } from "../../../contracts/backup.ts";
import { CliError } from "../../errors.ts";
import type { Installation } from "../../installation/installation.ts";
import { appFolder, DefinitionsSchema, definitionsPath, type Manifest } from "../archive/format.ts";
import type { ArchiveReader } from "../archive/reader.ts";
import type { Calls } from "../objects/calls.ts";
import { extensionSteps, Loader } from "../schemas/load.ts";
import { during, openSession } from "../schemas/session.ts";

const { escapeIdentifier: quoted, escapeLiteral } = pg;

type App = Manifest["apps"][number];
export type RestoredApp = App & SealedDatabase & { role: string };

/**
 * The apps' database cannot commit together with the platform's. So until that has, each new schema bears a comment
 * that names the restore's target and the new role. Only the schema's owner can write one, which an app is not.
 */
export class AppSchemas {
  readonly #url: string;
  readonly #mark: string;

  constructor(appsDatabaseUrl: string, { databaseUrl }: Installation) {
    const { hostname, pathname } = new URL(databaseUrl);
    this.#url = appsDatabaseUrl;
    this.#mark = `Unfinished restore ${hash("sha256", hostname + pathname).slice(0, 16)} for `;
  }

  /** The apps' database may be shared with another installation, even with the one that the archive came from. */
  async requireFree(apps: App[]): Promise<void> {
    await using owner = await openSession(this.#url);
    const { rows } = await owner.query(
      `select nspname from pg_namespace
      where nspname = any ($1) and starts_with(obj_description(oid, 'pg_namespace'), $2) is not true`,
      [apps.map(({ schema }) => schema), this.#mark],
    );
    if (rows.length === 0) return;
    const fix = "A restore never overwrites data. Deploy with a new database for apps.";
    throw new CliError(`The apps' database already has the schema ${rows[0].nspname}. ${fix}`, { kind: "conflict" });
  }

  /** The app's definitions run on a connection of its own role. After a mere SET ROLE, they could take the owner's. */
  async restore(app: App, reader: ArchiveReader, calls: Calls, signal: AbortSignal): Promise<RestoredApp> {
    const folder = appFolder(app.name);
    await reader.skipTo(definitionsPath(folder));
    const definitions = await reader.json(definitionsPath(folder), DefinitionsSchema);
    const fix = `To go on without this app's schema, add --skip-app ${app.name}.`;
    // Roles belong to the whole server, where the old one may still be in use.
    const role = `${app.schema.slice(0, 54)}_${randomBytes(4).toString("hex")}`;
    const password = randomBytes(32).toString("base64url");
    const schema = quoted(app.schema);

    await using owner = await openSession(this.#url, signal);
    await owner.query(`create schema ${schema}; comment on schema ${schema} is ${escapeLiteral(this.#mark + role)}`);
    await new Loader(owner, fix).run(extensionSteps(definitions));
    const sealed = await calls.json<SealedDatabase>("/app-databases/make", {
      appName: app.name,
      schema: app.schema,
      role,
      password,
    });
    for (const extension of definitions.extensions)
      await owner.query(`grant usage on schema ${extension.schema} to ${quoted(role)}`);

    await using own = await openSession(Object.assign(new URL(this.#url), { username: role, password }).href, signal);
    // The bodies of its functions expect to find its tables.
    await own.query(`set search_path = pg_catalog, ${schema}; begin`);
    const loader = new Loader(own, fix);
    await loader.run(definitions.beforeRows);
    await loader.fill(definitions, reader, folder);
    await loader.run(definitions.afterRows);
    const analyzed = definitions.tables.map(({ name }) => `analyze ${name};`).join("");
    await during(`Restoring ${app.name}`, fix, () => own.query(`${analyzed} commit`));
    return { ...app, ...sealed, role };
  }

  /** Drops the schemas and roles of a restore that did not come to its commit. */
  undo(): Promise<void> {
    return this.#forEachMarked(async (owner, schema, role) => {
      const isMade = (await owner.query("select from pg_roles where rolname = $1", [role])).rowCount;
      // A killed restore's statement runs on until it ends, and holds its locks.
      await owner.query("select pg_terminate_backend(pid, 5000) from pg_stat_activity where usename = $1", [role]);
      const dropRole = `drop owned by ${quoted(role)}; drop role ${quoted(role)}`;
      await owner.query(`drop schema ${schema} cascade; ${isMade ? dropRole : ""}`);
    });
  }

  keep(): Promise<void> {
    return this.#forEachMarked((owner, schema) => owner.query(`comment on schema ${schema} is null`));
  }

  async #forEachMarked(act: (owner: pg.Client, schema: string, role: string) => Promise<unknown>): Promise<void> {
    await using owner = await openSession(this.#url);
    const { rows } = await owner.query<{ nspname: string; note: string }>(
      "select nspname, note from pg_namespace, obj_description(oid, 'pg_namespace') as note where starts_with(note, $1)",
      [this.#mark],
    );
    for (const { nspname, note } of rows) await act(owner, quoted(nspname), note.slice(this.#mark.length));
  }
}
