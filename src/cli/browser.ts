import { spawn } from "node:child_process";
import { once } from "node:events";

function opener(env: NodeJS.ProcessEnv): string[] {
  if (env.BROWSER) return env.BROWSER === "none" ? [] : [env.BROWSER];
  if (env.SSH_CONNECTION) return [];
  if (process.platform === "darwin") return ["open"];
  if (process.platform === "win32") return ["rundll32", "url.dll,FileProtocolHandler"];
  if (env.WSL_DISTRO_NAME) return ["wslview"];
  return env.DISPLAY || env.WAYLAND_DISPLAY ? ["xdg-open"] : [];
}

/** Opens a web address in this machine's browser, and says whether there was one to start. */
export async function openBrowser(address: string, env: NodeJS.ProcessEnv): Promise<boolean> {
  const [command, ...args] = opener(env);
  // An opener also runs files and other schemes' handlers, and the address may be a server's.
  const url = URL.parse(address);
  if (!command || !url || !/^https?:$/.test(url.protocol)) return false;
  const child = spawn(command, [...args, url.href], { stdio: "ignore", detached: true, env });
  child.unref();
  return once(child, "spawn").then(
    () => true,
    () => false,
  );
}
