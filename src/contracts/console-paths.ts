/** The console's pages. The server answers 200 for these, and the browser's router draws them. */
export const CONSOLE_PATHS = ["/", "/login", "/invitation", "/account"] as const;

export type ConsolePath = (typeof CONSOLE_PATHS)[number];
