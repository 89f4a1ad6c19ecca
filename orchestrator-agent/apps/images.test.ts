import { hash } from "node:crypto";
import { expect, test } from "vitest";
import { imageNameOf, removableNames } from "./images.ts";

const NONE = { image: null, stage: null, digest: null };

test.each([
  [{}, "example.org/notes:latest"],
  [{ stage: "testing" }, "example.org/notes:testing"],
  [{ image: "{registry}/team/{name}:1-{stage}", stage: "testing" }, "example.org/team/notes:1-testing"],
  [{ image: "example.com:5000/a:1" }, "example.com:5000/a:1"],
  [{ image: "example.com:5000/a:1", stage: "testing" }, "example.com:5000/a:testing"],
  [{ image: "example.com:5000/a", stage: "testing" }, "example.com:5000/a:testing"],
  [{ image: "a:1", stage: "testing", digest: "a@sha256:0" }, "a@sha256:0"],
])("%j is %s", (deployment, name) => {
  expect(imageNameOf("notes", { ...NONE, ...deployment }, { registry: "example.org", stage: "latest" })).toBe(name);
});

test("with no registry, an app without an image fails with the setting's name", () => {
  expect(() => imageNameOf("notes", NONE, { stage: "latest" })).toThrow("APPSERVER_DOCKER_REGISTRY_URL");
  expect(imageNameOf("notes", { ...NONE, image: "example.org/a" }, { stage: "latest" })).toBe("example.org/a");
});

test("an image is removable only if every tag of it is the agent's", () => {
  const mark = `veranda.invalid/node:${hash("sha256", "example.org/a").slice(0, 12)}-1`;
  const names = (...RepoTags) => removableNames({ RepoTags, RepoDigests: ["example.org/a@d"] }, "node");
  expect(names(mark, "example.org/a:latest")).toEqual(["example.org/a:latest", "example.org/a@d", mark]);
  expect(names(mark)).toEqual(["example.org/a@d", mark]);
  expect(names(mark, "example.org/a:kept")).toEqual([]);
  expect(names("example.org/a:latest")).toEqual([]);
});
