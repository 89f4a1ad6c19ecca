import { expect, test } from "vitest";
import { newsOf } from "./news.ts";

const registered = { settingsDigest: "a", awaitsApproval: false, installedAt: null };
const installed = { ...registered, installedAt: 1 };

test.each([
  ["a first registration", undefined, registered, "SETTINGS REGISTERED"],
  ["an installed app's registration", undefined, installed, "SETTINGS REGISTERED INSTALL"],
  ["no change", installed, installed, ""],
  ["an install with its settings", registered, { ...installed, settingsDigest: "b" }, "SETTINGS INSTALL"],
  ["an uninstall", installed, registered, "UNINSTALL"],
  [
    "an uninstall and an install between two readings",
    installed,
    { ...installed, installedAt: 2 },
    "UNINSTALL INSTALL",
  ],
  ["an approval", { ...installed, awaitsApproval: true }, installed, "REGISTERED"],
])("%s", (_, told, now, news) => {
  expect(newsOf(told, now).join(" ")).toBe(news);
});
