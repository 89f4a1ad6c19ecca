import { X509Certificate } from "node:crypto";
import { and, eq, isNotNull, lt, sql } from "drizzle-orm";
import { LRUCache } from "lru-cache";
import { formatBytes, LIFETIMES, LIMITS } from "../../../contracts/limits.ts";
import type { AppCaller } from "../../../core/caller.ts";
import { clearRows } from "../../../core/chores.ts";
import { prepared } from "../../../core/database.ts";
import { readBody } from "../../../core/requests.ts";
import type { Services } from "../../../core/services.ts";
import { heldBy } from "../access/permissions.ts";
import { apps } from "../tables.ts";
import { type Claim, checkClaim, unauthenticated } from "./signatures.ts";
import { appCertificates, appNonces } from "./tables.ts";

const parsed = new LRUCache<string, X509Certificate>({ max: 200, memoMethod: (pem) => new X509Certificate(pem) });

const approvedByName = prepared((db) =>
  db
    .select({
      certificate: {
        pem: appCertificates.pem,
        fingerprint: appCertificates.fingerprint,
        expiresAt: appCertificates.expiresAt,
      },
      app: { id: apps.id, state: apps.state, granted: apps.granted, manifest: apps.manifest },
    })
    .from(appCertificates)
    .leftJoin(apps, eq(apps.name, appCertificates.appName))
    .where(and(eq(appCertificates.appName, sql.placeholder("name")), isNotNull(appCertificates.approvedAt)))
    .prepare("approved_certificate"),
);

const takeNonce = prepared((db) =>
  db
    .insert(appNonces)
    .values({ appName: sql.placeholder("name"), nonce: sql.placeholder("nonce") })
    .onConflictDoNothing()
    .returning({ nonce: appNonces.nonce })
    .prepare("take_nonce"),
);

/** A signature covers the body's hash, so the body is held whole before anything acts on it. */
export async function readSignedBody(request: Request): Promise<Uint8Array<ArrayBuffer>> {
  const fix = `A signed body cannot be streamed: send it in parts of up to ${formatBytes(LIMITS.signedBodyBytes)}.`;
  return new Uint8Array(await new Response(await readBody(request, fix, LIMITS.signedBodyBytes)).arrayBuffer());
}

/** The app of this name as it stands now, and the key that it must sign with. */
export async function findSigner(
  { db }: Services,
  name: string,
): Promise<{ caller: AppCaller; certificate: X509Certificate }> {
  const [row] = await approvedByName(db).execute({ name });
  if (!row) {
    const fix = "Submit one, and have an admin approve it under Apps in the console.";
    throw unauthenticated("CERTIFICATE_NOT_APPROVED", `"${name}" has no approved certificate. ${fix}`);
  }
  const { certificate, app } = row;
  if (certificate.expiresAt <= new Date()) {
    throw unauthenticated(
      "CERTIFICATE_EXPIRED",
      `The certificate of "${name}" has ended. Submit a new one for approval.`,
    );
  }
  const identity = { name, appId: app?.id ?? null, fingerprint: certificate.fingerprint };
  const standing = { isInstalled: app?.state === "INSTALLED", permissions: app ? heldBy(app) : [] };
  return {
    caller: { kind: "app", userId: null, workspaces: [], ...identity, ...standing },
    certificate: parsed.memo(certificate.pem),
  };
}

/** The app that signed a request. The nonce is spent only once the signature is good, so strangers write nothing. */
export async function appCaller(services: Services, claim: Claim): Promise<AppCaller> {
  const { caller, certificate } = await findSigner(services, claim.name);
  checkClaim(claim, certificate);
  const taken = await takeNonce(services.db).execute({ name: claim.name, nonce: claim.nonce });
  if (taken.length > 0) return caller;
  throw unauthenticated("SIGNATURE_REPLAYED", "This nonce was used before. Sign each request anew, retries too.");
}

/** A chore. A timestamp may be early as well as late, and the margin is for clocks that differ. */
export async function clearSpentNonces(services: Services): Promise<void> {
  const oldest = sql`now() - make_interval(secs => ${10 * LIFETIMES.appSignature})`;
  await clearRows(services, appNonces, lt(appNonces.createdAt, oldest));
}
