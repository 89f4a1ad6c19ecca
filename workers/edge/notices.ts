import type { Notice } from "../../src/contracts/notice-page.ts";

const START = { label: "Go to the start page", href: "/" };

export const BAD_PATH: Notice = {
  status: 400,
  title: "Invalid path",
  text: 'This address holds a "%" that encodes no character. Write a percent sign in a file\'s name as "%25".',
  link: START,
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

export const UNAVAILABLE: Notice = {
  status: 503,
  title: "Back in a moment",
  text: "Veranda cannot reach its database or its storage just now. Reload in a few seconds.",
};

export function noSuchFile(path: string): Notice {
  return {
    status: 404,
    title: "File not found",
    text: `The published version of this webapp has nothing at /${path}. Check the spelling, capitals included.`,
    link: START,
  };
}
