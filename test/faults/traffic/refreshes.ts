import { LIFETIMES } from "../../../src/contracts/limits.ts";
import type { Traffic } from "../tenant.ts";

/** A tool that keeps refreshing its tokens. It repeats a refresh whose answer was lost, which must not sign it out. */
export const start: Traffic = async ({ tenant, report }) => {
  const { email, password } = tenant.viewer;
  async function call(route: string, input: object) {
    const init = { method: "POST", body: JSON.stringify(input) };
    const { success, bytes } = await tenant.send(`/api/auth/${route}`, init);
    return { success, ...JSON.parse(String(bytes)) };
  }
  let { refresh_token } = await call("login", { email, password });
  let firstSentAt: number | undefined;

  return {
    pauseMs: 300,
    async step() {
      firstSentAt ??= Date.now();
      let answer = await call("refresh", { refresh_token });
      if (!answer.success) {
        const isInTime = Date.now() - firstSentAt < LIFETIMES.refreshRetry * 1000;
        if (isInTime) report(`A tool was signed out: ${JSON.stringify(answer.errors)}`);
        answer = await call("login", { email, password });
      }
      if (!answer.success) return false;
      [refresh_token, firstSentAt] = [answer.refresh_token, undefined];
      return true;
    },
  };
};
