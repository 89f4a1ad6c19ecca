import type { X509Certificate } from "node:crypto";
import { and, desc, eq, isNotNull, isNull, ne, notExists, sql } from "drizzle-orm";
import * as v from "valibot";
import { AppName } from "../../../contracts/app-manifest.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import { requireInstallationAdmin } from "../../../core/access.ts";
import { type Context, requireExchange } from "../../../core/context.ts";
import { refuseIf } from "../../../core/database.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { addToCounters } from "../../../core/rate-counters.ts";
import { commitWithEvents } from "../../../events/outbox.ts";
import { INSTALLATION } from "../../../events/types.ts";
import { refuseFields } from "../refusals.ts";
import { type Claim, checkClaim, fingerprintOf, readCertificate } from "./signatures.ts";
import { type AppCertificate, appCertificates } from "./tables.ts";

const CERTIFICATES_LOCK = 0x76726463;
const { appName, fingerprint, approvedAt, createdAt } = appCertificates;

const lock = ({ db }: Context) => db.execute(sql`select pg_advisory_xact_lock(${CERTIFICATES_LOCK})`);
const isThe = (row: Pick<AppCertificate, "appName" | "fingerprint">) =>
  and(eq(appName, row.appName), eq(fingerprint, row.fingerprint));
const about = (row: Pick<AppCertificate, "appName" | "fingerprint">) => ({
  name: row.appName,
  fingerprint: row.fingerprint,
});

function rowOf(name: string, certificate: X509Certificate) {
  return {
    appName: name,
    fingerprint: fingerprintOf(certificate),
    pem: certificate.toString(),
    subject: (certificate.subject ?? "").replaceAll("\n", ", ").slice(0, LIMITS.nameLength),
    expiresAt: new Date(certificate.validTo),
  };
}

/**
 * Anyone may offer a certificate whose key they hold, so offers are few and slow. The oldest give way rather than
 * fill the list, and an app that waits offers its own again. They have no event, which strangers could multiply.
 */
export async function submitCertificate(ctx: Context, claim: Claim, pem: string): Promise<AppCertificate> {
  const certificate = readCertificate(pem);
  checkClaim(claim, certificate);
  const row = rowOf(claim.name, certificate);
  const [known] = await ctx.db.select().from(appCertificates).where(isThe(row));
  if (known) return known;
  const [tally] = await addToCounters(ctx, [`certificates ${requireExchange(ctx).address}`]);
  if (tally && tally.count > LIMITS.certificatesPerMinute) {
    const message = `An address may submit ${LIMITS.certificatesPerMinute} new certificates a minute. Try again in ${tally.secondsLeft} s.`;
    throw new Refusal("RATE_LIMITED", message);
  }
  const surplus = sql`select ${appName}, ${fingerprint} from ${appCertificates} where ${isNull(approvedAt)}
    order by ${createdAt} desc offset ${LIMITS.waitingCertificates}`;
  const [, [stored]] = await ctx.db.batch([
    lock(ctx),
    ctx.db
      .insert(appCertificates)
      .values(row)
      .onConflictDoUpdate({ target: [appName, fingerprint], set: row })
      .returning(),
    ctx.db.delete(appCertificates).where(sql`(${appName}, ${fingerprint}) in (${surplus})`),
  ]);
  return present(stored);
}

export function listCertificates(ctx: Context, name?: string | null): Promise<AppCertificate[]> {
  requireInstallationAdmin(ctx, "sees apps' certificates");
  const where = name == null ? undefined : eq(appName, name);
  return ctx.db.select().from(appCertificates).where(where).orderBy(appName, approvedAt, desc(createdAt));
}

async function requireCertificate(ctx: Context, name: string, given: string): Promise<AppCertificate> {
  // OpenSSL prints a fingerprint in capitals, with colons.
  const wanted = given.replaceAll(":", "").trim().toLowerCase();
  const found = (await listCertificates(ctx, name)).find((each) => each.fingerprint === wanted);
  if (found) return found;
  throw new Refusal(
    "CERTIFICATE_NOT_FOUND",
    "That app has no certificate with this fingerprint. List them, and give one in full.",
  );
}

/** Makes it the name's one approved certificate. The one before stops working at once. */
async function approve(ctx: Context, row: ReturnType<typeof rowOf>): Promise<AppCertificate> {
  const replaced = and(eq(appName, row.appName), isNotNull(approvedAt), ne(fingerprint, row.fingerprint));
  const set = { approvedAt: new Date() };
  const [, [approved]] = await commitWithEvents(ctx, INSTALLATION, {
    checks: [lock(ctx)],
    events: [{ type: "APP_CERTIFICATE_APPROVED", data: about(row) }],
    writes: [
      ctx.db.delete(appCertificates).where(replaced),
      ctx.db
        .insert(appCertificates)
        .values({ ...row, ...set })
        .onConflictDoUpdate({ target: [appName, fingerprint], set })
        .returning(),
    ],
  });
  return present(approved);
}

export async function approveCertificate(ctx: Context, name: string, given: string): Promise<AppCertificate> {
  const row = await requireCertificate(ctx, name, given);
  return row.approvedAt ? row : approve(ctx, row);
}

export async function setCertificate(ctx: Context, name: string, pem: string): Promise<AppCertificate> {
  requireInstallationAdmin(ctx, "sets an app's certificate");
  const { success, output, issues } = v.safeParse(AppName, name);
  if (!success) throw refuseFields("The certificate was not set.", [{ field: "name", message: issues[0].message }]);
  return approve(ctx, rowOf(output, readCertificate(pem)));
}

export async function deleteCertificate(ctx: Context, name: string, given: string): Promise<AppCertificate> {
  const row = await requireCertificate(ctx, name, given);
  const isGone = notExists(ctx.db.select().from(appCertificates).where(isThe(row)));
  await commitWithEvents(ctx, INSTALLATION, {
    checks: [lock(ctx), refuseIf(ctx, isGone, new Refusal("CERTIFICATE_NOT_FOUND", "It was deleted a moment ago."))],
    events: [{ type: "APP_CERTIFICATE_DELETED", data: about(row) }],
    writes: [ctx.db.delete(appCertificates).where(isThe(row))],
  });
  return row;
}
