/** What a subscriber knows of its app. */
export interface Told {
  settingsDigest: string;
  awaitsApproval: boolean;
  /** Null while it is not installed. */
  installedAt: number | null;
}

export type News = "SETTINGS" | "REGISTERED" | "INSTALL" | "UNINSTALL";

/**
 * The messages that take a subscriber from what it knows to what is so. Settings come before INSTALL, which needs them.
 *
 * @param told Undefined just after a REGISTER.
 */
export function newsOf(told: Told | undefined, now: Told): News[] {
  const was = told?.installedAt ?? null;
  const due: [News, boolean][] = [
    ["UNINSTALL", was !== null && was !== now.installedAt],
    ["SETTINGS", told?.settingsDigest !== now.settingsDigest],
    ["REGISTERED", told?.awaitsApproval !== now.awaitsApproval],
    ["INSTALL", now.installedAt !== null && was !== now.installedAt],
  ];
  return due.filter(([, isDue]) => isDue).map(([news]) => news);
}
