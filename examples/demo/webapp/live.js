import { query, subscribe } from "/_veranda/client.js";
import { attempt } from "./dom.js";

const LABELS = { live: "Live", reconnecting: "Reconnecting…", ended: "Not live" };

/** Runs `load` now, and again after each event of `subscription`, which takes `$after`. */
export async function keepFresh(section, subscription, load) {
  // With a cursor from before the first load, no change falls between that load and the subscription.
  const { currentCursor } = await query("{ currentCursor }");

  // One load runs at a time and at most one waits, however many events come.
  const first = load();
  let loading = first.catch(() => {});
  let isWaiting = false;
  function reload() {
    if (isWaiting) return;
    isWaiting = true;
    loading = loading.then(() => {
      isWaiting = false;
      return attempt(section, load);
    });
  }

  subscribe(
    subscription,
    { after: currentCursor },
    {
      next: reload,
      error(error) {
        // Too much has happened to replay it, so start afresh.
        const isExpired = error.code === "CURSOR_EXPIRED";
        attempt(section, () => (isExpired ? keepFresh(section, subscription, load) : Promise.reject(error)));
      },
    },
  );
  await first;
}

/** Reloads the page when a new version is published, and shows the state of the connection. */
export function followWebapp(badge) {
  subscribe(
    "subscription { webappPublished { versionId } }",
    {},
    {
      next: () => location.reload(),
      status: (status) => Object.assign(badge, { className: `pill ${status}`, textContent: LABELS[status] }),
      error(error) {
        if (error.code === "CURSOR_EXPIRED") location.reload();
        else if (error.code === "SESSION_ENDED") badge.textContent = "Signed out";
      },
    },
  );
}
