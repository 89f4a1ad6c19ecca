import { expect, test } from "vitest";
import { forwardable } from "./request-headers.ts";

test("a manifest can ask for no credential, identity, other route or header of the connection", () => {
  const asked = `authorization proxy-authorization cookie x-veranda-identity x_veranda_identity x-veranda-ingress
    x-app-signature x-user-id x-tenant-id x-auth-request-email remote-user x-forwarded-user forwarded x-real-ip
    cf-access-jwt-assertion x-http-method-override x-original-url host content-length transfer-encoding upgrade
    x-trace x-application user-agent`.split(/\s+/);
  expect([...forwardable(asked).difference(forwardable([]))]).toEqual(["x-trace", "x-application", "user-agent"]);
});
