// Loaded into wrangler: it notes the command line, and notes and prevents any connection that would leave loopback.
const { appendFileSync } = require("node:fs");
const { Socket } = require("node:net");
const { isMainThread } = require("node:worker_threads");

const note = (entry) => appendFileSync(process.env.VERANDA_TEST_WATCH, `${JSON.stringify(entry)}\n`);
if (isMainThread) note({ argv: process.argv.slice(2) });

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [options, host = options.host] = args.flat().filter((each) => typeof each !== "function" && each !== null);
  if (host === "127.0.0.1") return connect.apply(this, args);
  note({ refused: host ?? options.path ?? options });
  throw new Error("This test allows only loopback.");
};
