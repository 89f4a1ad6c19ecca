import * as fc from "fast-check";
import { parse, serialize } from "parse5";
import { expect, test } from "vitest";
import { charsetOf } from "./encodings.ts";
import { globalScript, inject } from "./inject.ts";

const SCRIPT = "<script>GLOBAL</script>";
const injected = (page: string) => Buffer.from(inject(Buffer.from(page), SCRIPT)).toString();

test.each([
  "^<p>bare",
  "<!DOCTYPE html>\n^<title>No head</title>",
  "<!-- <head></head> --><html><head>^</head>",
  '<html data-a="<head>"><HEAD profile=a>^<script>"</head>"</script>',
  "<html>^<header>",
  '<?xml version="1.0"?>^<script>first()</script><head>',
  "\ufeff<!doctype html>^",
])("%j", (marked) => {
  expect(injected(marked.replace("^", ""))).toBe(marked.replace("^", SCRIPT));
});

const PIECES = [
  ...[
    "<!doctype html>",
    "<html>",
    "<HTML lang=fr>",
    "<html a=\">\" b='<head>'>",
    "<head>",
    "<Head a = 'b'>",
    "<head/>",
  ],
  ...["</head>", "<header>", "<body>", "<!-- <head> -->", "<!-->", "<!--->", "<!-- a --!>", "<!--", "-->", "<?x ?>"],
  ...[
    '<script>"<head>"</script>',
    "<title><head></title>",
    "<meta charset=utf-8>",
    "<textarea>",
    "<html",
    " ",
    "\n",
    "é",
    ">",
  ],
];

function elements(node) {
  return (node.childNodes ?? []).flatMap((child) => [child, ...elements(child)]);
}

test("to a browser's parser, the global is the first script and the body is as it was", async () => {
  const pages = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => pieces.join(""));
  await fc.assert(
    fc.property(pages, (page) => {
      const [before, after] = [parse(page), parse(injected(page))];
      const scripts = elements(after).filter((node) => node.nodeName === "script");
      expect(scripts.map((script) => script.childNodes[0]?.value).lastIndexOf("GLOBAL")).toBe(0);
      expect(after.mode).toBe(before.mode);
      const body = (document) => serialize(elements(document).find((node) => node.nodeName === "body"));
      expect(body(after)).toBe(body(before));
      expect(injected(page).replace(SCRIPT, "")).toBe(page);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test.each(["utf-16le", "utf-16be"])("a page in %s gets the global in its own encoding", (encoding) => {
  const bytes = Buffer.from("\ufeff<!-- 😀 --><head>é", "utf16le");
  const page = inject(encoding === "utf-16be" ? bytes.swap16() : bytes, SCRIPT);
  expect(new TextDecoder(encoding).decode(page)).toBe(`<!-- 😀 --><head>${SCRIPT}é`);
});

test("no slug can close the script", () => {
  const slug = '</script><!--"é\u2028';
  const [, code] = /^<script>([ -;=-~]*)<\/script>$/.exec(globalScript({ workspaceSlug: "w", slug, isPublic: false }));
  const window = {};
  new Function("window", code)(window);
  expect(window.OPENHEXA).toEqual({ workspaceSlug: "w", webappSlug: slug, isPublic: false });
  expect(Object.isFrozen(window.OPENHEXA)).toBe(true);
});

test.each([
  ["<p>caf\xc3\xa9", "utf-8"],
  ["<p>caf\xe9 ", undefined],
  ['<meta charset="Windows-1251">\xcf\xf0', "windows-1251"],
  ['<meta http-equiv="Content-Type" content="text/html; charset=ISO-8859-1">', "iso-8859-1"],
  ['<!-- <meta charset="koi8-r"> -->', "utf-8"],
  ['\xef\xbb\xbf<meta charset="koi8-r">', "utf-8"],
  ['<meta charset="utf-16">', "utf-8"],
  ["<meta http-equiv=Content-Type content=text/html; charset=koi8-r>", "koi8-r"],
  ['<meta charset="a\r\nb: c">', "utf-8"],
  ['<meta charset="utf_8"><meta charset=koi8-r>', "koi8-r"],
  ['<meta content="text/html; charset=koi8-r" http-equiv=content-type>', "koi8-r"],
  ['<meta name="description" content="On charset=koi8-r and others">', "utf-8"],
])("the bytes %j are served as %s", (bytes, charset) => {
  expect(charsetOf(Buffer.from(bytes, "latin1"), true)).toBe(charset);
});
