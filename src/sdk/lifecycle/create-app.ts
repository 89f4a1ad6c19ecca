import { parseArgs } from "node:util";
import type { SettingValues } from "../context.ts";
import { invalidSetup } from "../environment.ts";
import { VerandaError } from "../errors.ts";
import type { Logger } from "../logger.ts";
import { MigrationError } from "../migrations/index.ts";
import { attempt, deferred } from "../promises.ts";
import type { AppOptions } from "./options.ts";
import { assemble, logOf } from "./parts.ts";
import { startApp } from "./start.ts";
import { registerImage, undoMigration } from "./tasks.ts";

const FLAGS = {
  register: { type: "boolean" },
  image: { type: "string" },
  "migrate-down": { type: "boolean" },
} as const;

function exit(logger: Logger, ending: Promise<void>): Promise<never> {
  // The app's own timers and sockets must not keep a stopped container alive. The write lets a pipe catch up first.
  const leave = (code: number) => new Promise<never>(() => process.stdout.write("", () => process.exit(code)));
  return ending.then(
    () => leave(0),
    (error) => {
      if (error instanceof VerandaError || error instanceof MigrationError) logger.error(error.message);
      else logger.error("The app failed.", { error });
      return leave(1);
    },
  );
}

/**
 * Runs an app as this process, until SIGTERM or SIGINT. With `--register [--image IMAGE]` or `--migrate-down` on the
 * command line, it does that instead. The process then exits, with 1 after a failure.
 */
export function createApp<Settings extends object = SettingValues>(given: AppOptions<Settings>): Promise<never> {
  const options = given as unknown as AppOptions;
  // The app may have flags of its own.
  const { register, image, "migrate-down": down } = parseArgs({ options: FLAGS, strict: false }).values;
  if (register || image !== undefined || down) {
    const log = logOf(options);
    const task = attempt(() => {
      const parts = assemble(options, log, new AbortController().signal);
      if (down) return undoMigration(parts);
      if (!register || typeof image === "boolean" || image === "") throw invalidSetup("Use --register --image IMAGE.");
      return registerImage(parts, image);
    });
    return exit(log.logger, task);
  }

  const running = startApp(options);
  const crashed = deferred<never>();
  // Node's own report would print the error with its secrets.
  process.on("uncaughtException", crashed.reject);
  let signalledAt: number | undefined;
  for (const name of ["SIGTERM", "SIGINT"]) {
    process.on(name, () => {
      signalledAt ??= performance.now();
      // One Ctrl-C arrives twice under npm. A later one is from somebody who will not wait.
      if (performance.now() - signalledAt > 1000) process.exit(1);
      running.stop(name).catch(() => {});
    });
  }
  return exit(running.logger, Promise.race([running.stopped, crashed.promise]));
}
