import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { result } from "../refusals.ts";
import { approveCertificate, deleteCertificate, listCertificates, setCertificate } from "./certificates.ts";
import type { AppCertificate } from "./tables.ts";

const certificateResult = (change: Promise<AppCertificate>) => result(async () => ({ certificate: await change }));

export const resolvers: Resolvers = {
  Query: {
    appCertificates: (_, { name }, ctx) => listCertificates(ctx, name),
  },
  Mutation: {
    approveAppCertificate: (_, { name, fingerprint }, ctx) =>
      certificateResult(approveCertificate(ctx, name, fingerprint)),
    setAppCertificate: (_, { name, certificate }, ctx) => certificateResult(setCertificate(ctx, name, certificate)),
    deleteAppCertificate: (_, { name, fingerprint }, ctx) =>
      certificateResult(deleteCertificate(ctx, name, fingerprint)),
  },
};
