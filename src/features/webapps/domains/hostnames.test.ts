import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Hosts } from "../../../contracts/hosts.ts";
import { Refusal } from "../../../core/errors.ts";
import { cleanHostname } from "./hostnames.ts";

const hosts = new Hosts({ VERANDA_CONSOLE_URL: "https://data.example.org", VERANDA_WEBAPPS_DOMAIN: "example.net" });

test.for([
  [" Reports.Example.ORG. ", "reports.example.org"],
  ["https://reports.example.org/", "reports.example.org"],
  ["santé.example", "xn--sant-epa.example"],
  ["notexample.net", "notexample.net"],
])("%j is %s", ([given, hostname]) => {
  expect(cleanHostname(given, hosts)).toBe(hostname);
});

test("what is no host name, and Veranda's own names, are refused", () => {
  const malformed = [
    "",
    "reports",
    "10.0.0.1",
    "[::1]",
    "*.a.org",
    "a.org:81",
    "a.org/x",
    "u@a.org",
    "-a.org",
    "a..org",
  ];
  for (const given of malformed) expect(() => cleanHostname(given, hosts), given).toThrow("Give a host name");
  for (const given of ["data.example.org", "example.net", "a.example.net", "a.b.example.net."]) {
    expect(() => cleanHostname(given, hosts), given).toThrow("own names");
  }
});

test("whatever is accepted is found again under the name that a browser sends", async () => {
  const holds = fc.property(fc.oneof(fc.domain(), fc.string({ unit: "grapheme" }), fc.webUrl()), (given) => {
    try {
      const hostname = cleanHostname(given, hosts);
      expect(hosts.siteNameOf(new URL(`https://${hostname}`).hostname)).toBe(hostname);
    } catch (error) {
      expect(error).toBeInstanceOf(Refusal);
    }
  });
  await fc.assert(holds, { seed: 5 });
});
