import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Hosts } from "../../contracts/hosts.ts";
import { toSlug } from "../../core/text.ts";
import { defaultSubdomains, subdomainRefusal } from "./subdomains.ts";

const hosts = new Hosts({ VERANDA_CONSOLE_URL: "https://home.example.org", VERANDA_WEBAPPS_DOMAIN: "example.org" });

test.each([
  ["my-app-2", undefined],
  ["", "SUBDOMAIN_REQUIRED"],
  ["A", "SUBDOMAIN_NOT_LOWERCASE"],
  ["a.", "SUBDOMAIN_TOO_SHORT"],
  ["a.b", "SUBDOMAIN_HAS_DOTS"],
  ["storage", "SUBDOMAIN_RESERVED"],
  ["home", "SUBDOMAIN_RESERVED"],
  ["a".repeat(32), "SUBDOMAIN_RESERVED"],
  ["a".repeat(64), "SUBDOMAIN_INVALID_FORMAT"],
  ["-app", "SUBDOMAIN_INVALID_FORMAT"],
  ["my_app", "SUBDOMAIN_INVALID_FORMAT"],
  ["café", "SUBDOMAIN_INVALID_FORMAT"],
  ["xn--caf-dma", "SUBDOMAIN_INVALID_FORMAT"],
  ["app\n", "SUBDOMAIN_INVALID_FORMAT"],
])("%j gives %s", (subdomain, code) => {
  expect(subdomainRefusal(subdomain, hosts)?.code).toBe(code);
});

test("any name in any workspace gets subdomains that the edge routes back", async () => {
  const names = fc.oneof(fc.string({ unit: "grapheme" }), fc.string({ maxLength: 200, size: "max" }));
  await fc.assert(
    fc.property(names, names, (workspace, name) => {
      const subdomains = defaultSubdomains(toSlug(workspace, "workspace"), toSlug(name, "webapp"), hosts);
      expect(subdomains.length).toBeGreaterThanOrEqual(10);
      expect(subdomains.map((each) => hosts.subdomainOf(new URL(hosts.webappOrigin(each)).hostname))).toEqual(
        subdomains,
      );
    }),
    { seed: 1, numRuns: 200 },
  );
});
