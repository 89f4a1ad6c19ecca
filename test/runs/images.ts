import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { busyboxImage } from "../support/docker.ts";

const DESCRIBE = `
import encodings.idna, json, os, signal, sys, sysconfig, urllib.request
files = [getattr(module, "__file__", None) for module in list(sys.modules.values())]
print(json.dumps([os.path.realpath(sys.executable), sysconfig.get_path("stdlib"), [file for file in files if file]]))`;

/** An image of this machine's python3, with as much of its library as an HTTP request needs. */
export function pythonImage(options = {}) {
  const [program, library, loaded] = JSON.parse(execFileSync("python3", ["-c", DESCRIBE], { encoding: "utf8" }));
  const modules = loaded.filter((path) => path.startsWith(`${library}/`));
  const binaries = [program, ...modules.filter((path) => path.endsWith(".so"))];
  const shared = execFileSync("ldd", binaries, { encoding: "utf8" }).match(/\/\S+(?= \(0x)/g);
  const home = join("usr/local/lib", relative(join(library, ".."), library));
  const places = [
    ["usr/local/bin/python3", program],
    ...modules.map((path) => [join(home, relative(library, path)), path]),
    ...shared.map((path) => [path, path]),
  ];
  const files = Object.fromEntries(places.map(([to, from]) => [to, readFileSync(from)]));
  return busyboxImage({ ...options, files, changes: ["ENV PYTHONHOME=/usr/local"] });
}

/** The settings that have the local stack's agent use the tests' engine. */
export const onDocker = (nodeImage: string) => ({
  APPSERVER_DOCKER_ENABLED: "true",
  DOCKER_HOST: process.env.DOCKER_HOST,
  VERANDA_RUN_NODE_IMAGE: nodeImage,
});
