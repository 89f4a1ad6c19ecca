import { html, raw } from "hono/html";

export interface Notice {
  status: number;
  title: string;
  /** The cause, and what to do about it. */
  text: string;
  link?: { label: string; href: string };
}

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.55 system-ui, sans-serif }
body { display: grid; place-items: center; min-height: 90vh; margin: 0; background: light-dark(#f6f5f1, #141917); color: light-dark(#1d2522, #e7ebe8) }
main { max-width: 30rem; padding: 1.5rem; overflow-wrap: anywhere }
h1 { margin: .25rem 0 .5rem; font-size: 1.6rem; line-height: 1.25 }
p { margin: 0 0 1.5rem } p, small { color: light-dark(#55615c, #a3aea9) }
a { display: inline-block; padding: .55rem 1rem; border-radius: .5rem; background: #17694f; color: #fff; font-weight: 600; text-decoration: none }`;

/** A page for a person who did not get what they asked for. It is never cached. */
export function noticePage({ status, title, text, link }: Notice, headers: Record<string, string> = {}): Response {
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${raw(STYLE)}</style>
<main>
<small>Veranda · ${status}</small>
<h1>${title}</h1>
<p>${text}</p>
${link && html`<a href="${link.href}">${link.label}</a>`}
</main>
</html>`;
  return new Response(String(page), {
    status,
    headers: {
      "content-type": "text/html; charset=utf-8",
      "cache-control": "no-store",
      "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'",
      "cross-origin-resource-policy": "same-origin",
      "x-content-type-options": "nosniff",
      ...headers,
    },
  });
}

export function noSuchWebapp(consoleOrigin: string): Notice {
  return {
    status: 404,
    title: "Web app not found",
    text: "No web app lives at this address. Check the spelling: it may also have moved, or been deleted.",
    link: { label: "See your web apps", href: `${consoleOrigin}/` },
  };
}

export function notAMember(consoleOrigin: string): Notice {
  return {
    status: 403,
    title: "This web app is private",
    text: "Your account is not a member of its workspace. Ask whoever sent you the link for an invitation, or sign in with another account.",
    link: { label: "Go to your account", href: `${consoleOrigin}/account` },
  };
}
