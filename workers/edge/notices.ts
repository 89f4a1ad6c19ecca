import { LIMITS } from "../../src/contracts/limits.ts";
import { type Notice, noticePage } from "../../src/contracts/notice-page.ts";
import type { Visit } from "./env.ts";

/** The console may frame a notice, as it may the site that the notice stands in for. */
export function showNotice(
  { hosts }: Pick<Visit, "hosts">,
  notice: Notice,
  headers?: Record<string, string>,
): Response {
  return noticePage(notice, headers, hosts.consoleOrigin);
}

const START = { label: "Go to the start page", href: "/" };

export const BAD_PATH: Notice = {
  status: 400,
  title: "Invalid path",
  text: 'This address holds a "%" that encodes no character. Write a percent sign in a file\'s name as "%25".',
  link: START,
};

export const PATH_TOO_LONG: Notice = {
  ...BAD_PATH,
  status: 414,
  text: `The path of this address is longer than ${LIMITS.requestPathLength} characters. Put long values in its query.`,
};

export const SIGNED_OUT: Notice = {
  status: 401,
  title: "Sign in first",
  text: "This webapp is private. Open it in a browser, or reload its page, to sign in.",
  link: { label: "Sign in", href: "/" },
};

export const NO_COOKIES: Notice = {
  status: 403,
  title: "Sign-in did not finish",
  text: "This sign-in began in another browser, or this one refuses the site's cookies. Allow them, then try again.",
  link: { label: "Try again", href: "/" },
};

export const METHOD_NOT_ALLOWED: Notice = {
  status: 405,
  title: "Method not allowed",
  text: "A webapp's files can only be read. To save data, POST a mutation to /graphql/.",
  link: START,
};

export const NOT_A_ROUTE: Notice = {
  ...METHOD_NOT_ALLOWED,
  text: "An app's assets can only be read. Its routes are under /api/apps/<name>/: call them with the SDK's fetch.",
};

export const UNAVAILABLE: Notice = {
  status: 503,
  title: "Back in a moment",
  text: "Veranda cannot reach its database or its storage just now. Reload in a few seconds.",
};

export const UNPUBLISHED: Notice = {
  status: 404,
  title: "No published version",
  text: "This webapp exists, but nothing has been published on it yet. Its author can deploy a folder, or publish a draft.",
};

export const ONE_PAGE: Notice = {
  status: 404,
  title: "Page not found",
  text: "This webapp shows another site on its start page, and has no other pages.",
  link: START,
};

export function noSuchFile(path: string): Notice {
  return {
    status: 404,
    title: "File not found",
    text: `The published version of this webapp has nothing at /${path}. Check the spelling, capitals included.`,
    link: START,
  };
}

export function noSuchAsset(path: string): Notice {
  const text = `This app has no asset at /${path}. Its routes are under /api/apps/<name>/: call them with the SDK's fetch.`;
  return { ...noSuchFile(path), text };
}
