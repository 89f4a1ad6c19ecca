import { expect, test } from "vitest";
import { Hosts } from "../contracts/hosts.ts";
import { requireFetchable } from "./reachable.ts";

function fetching(address: string, VERANDA_CONSOLE_URL = "https://veranda.example.org") {
  const hosts = new Hosts({ VERANDA_CONSOLE_URL, VERANDA_WEBAPPS_DOMAIN: "example.net" });
  return () => requireFetchable({ hosts }, new URL(address), "INVALID_URL");
}

test.each([
  ["https://192.0.2.1:8088", "IP address"],
  ["http://3221225985", "IP address"],
  ["https://[2001:db8::1]", "IP address"],
  ["https://VERANDA.example.org/superset", "own address"],
  ["http://localhost:8088", "no machine of yours"],
  ["http://superset.localhost", "no machine of yours"],
])("a deployed installation refuses %s", (address, reason) => {
  expect(fetching(address)).toThrow(reason);
});

test("a host name passes, and on the local stack an IP address does too", () => {
  expect(fetching("https://1.example.org")).not.toThrow();
  expect(fetching("http://192.0.2.1", "http://veranda.localhost:8787")).not.toThrow();
});
