import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "../support/folders.ts";

export function selfSigned(names: string[], days = 90) {
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(temporaryFolder(), name));
  const options = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${crypto.randomUUID()} -days ${days}`;
  const extension = `subjectAltName=${names.map((name) => `DNS:${name}`)}`;
  execFileSync("openssl", [...options.split(" "), "-addext", extension, "-keyout", key, "-out", cert], {
    stdio: "ignore",
  });
  return { file: cert, key: readFileSync(key, "utf8"), cert: readFileSync(cert, "utf8") };
}

/** Gives the server's port on loopback, and closes it when the test ends. */
export async function listen(server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** A DNS server (RFC 1035) that answers 127.0.0.1 for the names that it knows. Gives its address. */
export async function startDns(knows: (name: string) => boolean): Promise<string> {
  const socket = createSocket("udp4").on("message", (query, { port, address }) => {
    const labels = [];
    let at = 12;
    for (; query[at]; at += query[at] + 1) labels.push(query.toString("latin1", at + 1, at + 1 + query[at]));
    const isKnown = knows(labels.join(".").toLowerCase());
    const hasAnswer = isKnown && query.readUInt16BE(at + 1) === 1;
    const header = [query[0], query[1], 0x81, isKnown ? 0x80 : 0x83, 0, 1, 0, Number(hasAnswer), 0, 0, 0, 0];
    const answer = hasAnswer ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1] : [];
    socket.send(Buffer.from([...header, ...query.subarray(12, at + 5), ...answer]), port, address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return `127.0.0.1:${socket.address().port}`;
}
