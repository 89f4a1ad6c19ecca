// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are scripts
import { transformSync } from "esbuild";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { documentsOf } from "./check.ts";
import { definitionsIn } from "./operations.ts";
import { scanFile } from "./scan.ts";
import { stringsIn } from "./strings.ts";

const ME = "{ me { id } }";

function scan(text: string | Buffer, path = "app.js") {
  const bytes = Buffer.from(text);
  return scanFile({ path, size: bytes.length, read: async () => bytes });
}

test.each([
  ['send("{ me { id } }")', [ME]],
  ["send('query Who($a: Int = 1) {\\n\\tme(a: $a, b: \")\") { id } }')", [`query Who ${ME}`]],
  [
    'gql`#graphql\n  mutation { stop(input: { id: ${run.id}, why: "${`a${b}`}" }) { ok } }`',
    ["mutation { stop { ok } }"],
  ],
  ["send(`${FRAGMENTS}\nquery ${name} { me { ${fields} id } } ${MORE}`)", ["query { me { __unknown id } }"]],
  ['send("{ me(id: " + user.id + ") { " + "id } }")', [ME]],
  ['send("{ me(id: \\"" + ids[0] + "\\", n: " + Math.max(a + 1, "2") + ") { id } }")', [ME]],
  ['send("{ me(id: ".concat(id, ") { id } }"))', [ME]],
  ['const quote = /["`]/, half = a / 2, q = "{ me { id } }"; // "{ old { id } }"', [ME]],
  ["send(`query { me { ...F } } fragment F on Me { id }`)", ["query { me { ... F } }", "fragment F on Me { id }"]],
  ['t("{workspace}"), css("{ color: red }"), parse(\'{"a": {"b": 1}}\'), say("query failed {")', []],
])("finds the documents of %s", async (script, expected) => {
  expect(await scan(script)).toEqual(expected);
  expect(await scan(transformSync(script, { minify: true }).code), "minified").toEqual(expected);
});

test("reads a page's scripts and handlers in any encoding, and not its text", async () => {
  const page = `<pre>"{ text { id } }"</pre><!-- <script>"{ old { id } }"</script> -->
    <SCRIPT>send("${ME}")</SCRIPT><a onclick="send(&quot;{ click { id } }&quot;)">`;
  for (const bytes of [Buffer.from(page), Buffer.from(`\ufeff${page}`, "utf16le")]) {
    expect(await scan(bytes, "index.html")).toEqual([ME, "{ click { id } }"]);
  }
});

test("gives an operation the fragments that it spreads, from any file, even in a cycle", () => {
  const [a, b] = ["fragment A on Me { ... B }", "fragment B on Me { ... A ... Missing }"];
  const found = new Map(Object.entries({ "a.js": ["{ me { ... A } }", a], "b.js": [b, "fragment C on Me { id }"] }));
  expect([...documentsOf(found)]).toEqual([[`{ me { ... A } }\n${a}\n${b}`, ["a.js"]]]);
});

test("reads back any string, and no script makes it throw", async () => {
  const plain = fc.string({ unit: "grapheme" }).filter((text) => !/\p{Cc}/u.test(text));
  await fc.assert(
    fc.property(plain, (text) => void expect(stringsIn(`f(${JSON.stringify(text)})`)).toEqual([text])),
    { seed: 1 },
  );
  const pieces = fc.constantFrom(..."`\"'{}()/\\+$.,", "${", "query", " me ", "\\u{", ".concat(", "<script>");
  const scripts = fc.array(pieces, { maxLength: 40 }).map((some) => some.join(""));
  await fc.assert(
    fc.property(scripts, fc.boolean(), (text, isPage) => Array.isArray(definitionsIn(text, isPage))),
    { seed: 1, numRuns: 500 },
  );
});
