import { embedDashboard } from "@superset-ui/embedded-sdk";
import { GUEST_TOKEN_PATH, type GuestToken } from "../contracts/gateway.ts";

// The script of a Superset webapp's page.

async function fetchGuestToken(): Promise<string> {
  const response = await fetch(GUEST_TOKEN_PATH);
  const answer: GuestToken = await response.json().catch(() => ({ problem: "Reload the page to sign in again." }));
  if ("token" in answer) return answer.token;
  throw new Error(answer.problem);
}

const mountPoint = document.querySelector("main") as HTMLElement;
const { dashboard: id = "", server: supersetDomain = "" } = mountPoint.dataset;

embedDashboard({ id, supersetDomain, mountPoint, fetchGuestToken, iframeTitle: document.title }).catch((error) => {
  const notice = document.createElement("p");
  notice.role = "alert";
  notice.textContent = `The dashboard cannot be shown. ${error.message}`;
  mountPoint.replaceChildren(notice);
});
