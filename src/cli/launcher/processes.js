import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

/**
 * Names a running process by its id and start time, since an id alone may be reused. Nothing for one that has ended.
 * @param {number} pid
 * @returns {string | undefined}
 */
export function identify(pid) {
  const [state, started] = process.platform === "linux" ? fromProc(pid) : fromPs(pid);
  return state && !state.startsWith("Z") ? `${pid} ${started}` : undefined;
}

/**
 * The id of the process that `identify` gave this name, if it still runs.
 * @param {string} identity
 */
export function stillRunning(identity) {
  const pid = Number.parseInt(identity, 10);
  return pid > 1 && identify(pid) === identity ? pid : undefined;
}

/**
 * Calls back once `parent` is no longer this process's parent. No signal says that a parent was killed.
 * @param {number} parent
 * @param {() => void} callback
 */
export function whenOrphaned(parent, callback) {
  const timer = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(timer);
    callback();
  }, 200).unref();
}

/** @param {number} pid */
function fromProc(pid) {
  try {
    // proc_pid_stat(5): fields 3 and 22, after a name that may hold spaces. The time counts from the boot.
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return [fields[0], `${fields[19]} ${bootId()}`];
  } catch {
    return [];
  }
}

function bootId() {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
  } catch {
    return "unknown-boot";
  }
}

/** @param {number} pid */
function fromPs(pid) {
  const { stdout } = spawnSync("ps", ["-o", "state=,lstart=", "-p", String(pid)], { encoding: "utf8" });
  const [state, ...started] = (stdout ?? "").trim().split(/\s+/);
  return [state, started.join(" ")];
}
