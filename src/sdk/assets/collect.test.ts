import { generateKeyPairSync, hash, verify } from "node:crypto";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../test/support/folders.ts";
import { collectViteAssets } from "./collect.ts";

const keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
const privateKey = keys.privateKey.export({ type: "pkcs8", format: "pem" });
const collect = (projectDir: string, more = {}) => collectViteAssets({ projectDir, skipBuild: true, ...more });

test("each file of the output is named, typed, hashed and signed, and dot files are left out", async () => {
  const image = new Uint8Array([0x89, 0x50, 0, 0xff]);
  const files = { "dist/remoteEntry.js": "1", "dist/assets/é 1.png": image, "dist/.env": "A=1", "dist/.vite/a": "" };
  const { assets } = await collect(temporaryFolder(files), { privateKey });
  expect(assets).toMatchObject([
    { name: "assets/é 1.png", mimeType: "image/png", sha256: hash("sha256", image) },
    { name: "remoteEntry.js", mimeType: "text/javascript", sha256: hash("sha256", "1") },
  ]);
  for (const { contents, signature } of assets)
    expect(verify("sha256", contents, keys.publicKey, signature)).toBe(true);
});

test("it runs the build's script, and a failure has the build's output", async () => {
  const scripts = { ui: "mkdir out && echo built > out/a.css", build: "echo Unexpected token >&2; exit 1" };
  const folder = temporaryFolder({ "package.json": JSON.stringify({ scripts }) });
  const building = { skipBuild: false, skipInstall: true };
  const { assets } = await collect(folder, { ...building, buildCommand: "ui", distDir: "out" });
  expect(assets.map(({ name, contents }) => `${name} ${contents}`)).toEqual(["a.css built\n"]);
  await expect(collect(folder, building)).rejects.toThrow(/"npm run build" failed in .*\nUnexpected token/s);
});

test("an output that is missing, or would publish a secret, is refused", async () => {
  await expect(collect(temporaryFolder())).rejects.toThrow(/no files in .*dist. Run "npm run build" first/);
  await expect(collect(temporaryFolder({ "dist/key.pem": privateKey }))).rejects.toThrow(/holds a private key/);
  const linking = temporaryFolder({ "dist/a.js": "", secret: "" });
  symlinkSync("../secret", join(linking, "dist/b.js"));
  await expect(collect(linking)).rejects.toThrow(/b.js is a link/);
});
