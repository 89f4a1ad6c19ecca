import { sql } from "drizzle-orm";
import { pgTable, primaryKey, text, uniqueIndex } from "drizzle-orm/pg-core";
import { createdAt, instant } from "../../../core/tables.ts";

/** By name, since a certificate comes before its app. Several may wait for one name, so that nobody can block it. */
export const appCertificates = pgTable(
  "app_certificates",
  {
    appName: text().notNull(),
    fingerprint: text().notNull(),
    pem: text().notNull(),
    subject: text().notNull(),
    expiresAt: instant().notNull(),
    approvedAt: instant(),
    createdAt: createdAt(),
  },
  (table) => [
    primaryKey({ columns: [table.appName, table.fingerprint] }),
    uniqueIndex("app_certificates_approved").on(table.appName).where(sql`${table.approvedAt} is not null`),
  ],
);

/** Each is kept for as long as its request's timestamp could still pass. */
export const appNonces = pgTable(
  "app_nonces",
  { appName: text().notNull(), nonce: text().notNull(), createdAt: createdAt() },
  (table) => [primaryKey({ columns: [table.appName, table.nonce] })],
);

export type AppCertificate = typeof appCertificates.$inferSelect;
