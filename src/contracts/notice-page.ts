import { html, raw } from "hono/html";
import { NOT_SET_UP } from "./health.ts";

export interface Notice {
  status: number;
  title: string;
  /** The cause, and what to do about it. */
  text: string;
  link?: { label: string; href: string };
  /** Veranda's own code, with no "</" in it. */
  script?: string;
}

/** The look of the console's sign-in page, which a viewer sees just before or after these. */
const STYLE = `
:root { color-scheme: light dark; font: 15px/1.5 Inter, system-ui, sans-serif; color: light-dark(#1a2220, #e9efec) }
body { margin: 0; padding: clamp(2rem, 18vh, 11rem) 1rem 2rem; background: radial-gradient(60rem 26rem at top, light-dark(#e1f1ec, #173830), transparent) 0 0 / 100% 100vh no-repeat light-dark(#f6f6f2, #101514) }
main { max-width: 23rem; margin: auto; padding: clamp(1.25rem, 6vw, 2rem); border: 1px solid light-dark(#e1e2da, #2d3835); border-radius: 1rem; background: light-dark(#fff, #19201e); box-shadow: 0 .8rem 2.4rem #0000000f; overflow-wrap: anywhere }
h1 { margin: .4rem 0; font-size: 1.6rem; line-height: 1.25; letter-spacing: -.02em }
p { margin: 0 } p, small { color: light-dark(#59635f, #a0aea9) }
a { display: block; margin-top: 1.2rem; padding: .7rem 1rem; border-radius: .6rem; background: light-dark(#17695a, #6fd3ba); color: light-dark(#fff, #19201e); font-weight: 600; text-align: center; text-decoration: none }`;

/** A page for a person who did not get what they asked for. It is never cached. */
export function noticePage(
  { status, title, text, link, script }: Notice,
  headers: Record<string, string> = {},
  framedBy = "",
): Response {
  const nonce = script && crypto.randomUUID();
  const scripts = nonce ? `script-src 'nonce-${nonce}'; ` : "";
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
${script && html`<script nonce="${nonce}">${raw(script)}</script>`}
</html>`;
  return new Response(String(page), {
    status,
    headers: {
      "content-type": "text/html; charset=utf-8",
      "cache-control": "no-store",
      "content-security-policy": `default-src 'none'; ${scripts}style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self' ${framedBy}`,
      "cross-origin-resource-policy": "same-origin",
      "x-content-type-options": "nosniff",
      ...headers,
    },
  });
}

/** @param message As the API words it for its other clients. */
export function notSetUp(message: string): Notice {
  const text = `${message.replace(NOT_SET_UP, "").trim()} This is for whoever runs this installation to mend.`;
  return { status: 503, title: "Veranda is not set up", text };
}

export function noSuchWebapp(consoleOrigin: string): Notice {
  return {
    status: 404,
    title: "Web app not found",
    text: "No webapp lives at this address. Check the spelling: it may also have moved, or been deleted.",
    link: { label: "See your webapps", href: `${consoleOrigin}/` },
  };
}

export function notAMember(consoleOrigin: string): Notice {
  return {
    status: 403,
    title: "This webapp is private",
    text: "Your account is not a member of its workspace. Ask whoever sent you the link for an invitation, or sign in with another account.",
    link: { label: "Go to your account", href: `${consoleOrigin}/account` },
  };
}

export function appNotOpen(consoleOrigin: string, status: 403 | 404): Notice {
  const cause = status === 403 ? "It is open to none of your workspaces." : "No installed app lives at this address.";
  return {
    status,
    title: "This app is not available",
    text: `${cause} Ask an installation admin about it.`,
    link: { label: "See your apps", href: `${consoleOrigin}/apps` },
  };
}
