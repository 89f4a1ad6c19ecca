import * as v from "valibot";
import { LIMITS } from "../../../contracts/limits.ts";
import type { Provider } from "../../../contracts/sign-in-settings.ts";
import { Refusal } from "../../../core/errors.ts";
import { canonicalEmail } from "../users.ts";

export type Claims = Record<string, unknown>;

/** Someone for whom the provider vouches. */
export interface Person {
  issuer: string;
  subject: string;
  email: string;
  firstName: string;
  lastName: string;
  isOfAllowedDomain: boolean;
}

const Email = v.pipe(v.string(), v.maxLength(254), v.rfcEmail());
const GOOGLE = "https://accounts.google.com";

/** Entra ID has `xms_edov` in place of the standard claim, and some providers send booleans as text. */
function verdictIn(claims: Claims): boolean | undefined {
  const said = claims.email_verified ?? claims.xms_edov;
  return said == null ? undefined : /^(true|1)$/i.test(String(said));
}

/** With the code flow, a provider may keep these claims for its userinfo endpoint, as Okta and Authelia do. */
export function needsUserinfo(idToken: Claims): boolean {
  return !idToken.email || verdictIn(idToken) === undefined || !(idToken.given_name || idToken.name);
}

function nameIn(claim: unknown): string {
  if (typeof claim !== "string") return "";
  const line = claim.normalize("NFC").replace(/[\p{Cc}\s]+/gu, " ");
  return line.trim().slice(0, LIMITS.nameLength).toWellFormed();
}

function verifiedEmail({ trustsEmail }: Provider, sources: Claims[]): string {
  const addressIn = ({ email }: Claims) => (typeof email === "string" ? email.trim() : "");
  const given = sources.map(addressIn).find(Boolean);
  // Checked before it is lower-cased, which would turn the Kelvin sign into a "k".
  if (!v.is(Email, given)) {
    throw new Refusal(
      "EMAIL_MISSING",
      "The identity provider gave no usable email address. Ask its admin to add one.",
      {
        status: 403,
      },
    );
  }
  const email = canonicalEmail(given);
  // A verdict counts only for the address that it came with.
  const verdicts = sources.filter((claims) => addressIn(claims).toLowerCase() === email).map(verdictIn);
  if (!verdicts.includes(false) && (trustsEmail || verdicts.includes(true))) return email;
  const message = `The identity provider has not verified ${email}. Verify it there, or ask its admin.`;
  throw new Refusal("EMAIL_UNVERIFIED", message, { status: 403 });
}

export function readPerson(
  provider: Provider,
  idToken: Claims & { iss: string; sub: string },
  userinfo: Claims,
): Person {
  const email = verifiedEmail(provider, [idToken, userinfo]);
  const [mailbox = "", domain = ""] = email.split("@");
  const claims = { ...userinfo, ...idToken };
  const givenName = nameIn(claims.given_name);
  // A private Google account can keep a company's address that its owner has lost. Only a managed one has `hd`.
  const isPrivate = idToken.iss === GOOGLE && !claims.hd && domain !== "gmail.com";
  return {
    issuer: idToken.iss,
    subject: idToken.sub,
    email,
    firstName: givenName || nameIn(claims.name) || nameIn(mailbox),
    lastName: givenName && nameIn(claims.family_name),
    isOfAllowedDomain: provider.domains.includes(domain) && !isPrivate,
  };
}
