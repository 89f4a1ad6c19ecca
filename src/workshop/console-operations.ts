import { glob, readFile } from "node:fs/promises";
import { join } from "node:path";
import { codegen } from "@graphql-codegen/core";
import * as operationsPlugin from "@graphql-codegen/typescript-operations";
import { type DocumentNode, getOperationAST, parse } from "graphql";

const MARKED_LITERAL = /\/\* GraphQL \*\/\s*`([^`]+)`/g;

async function findOperations(folder: string) {
  const found = [];
  for await (const location of glob(join(folder, "**/*.{ts,tsx}"))) {
    // A template literal reads CRLF as LF.
    const code = (await readFile(location, "utf8")).replaceAll("\r\n", "\n");
    for (const [, text = ""] of code.matchAll(MARKED_LITERAL)) {
      const document = parse(text);
      const name = getOperationAST(document)?.name?.value;
      if (!name) throw new Error(`${location}: give this operation a name: ${text}`);
      found.push({ location, text, document, name });
    }
  }
  return found;
}

/** Checks the operations under `folder` against the schema, and maps the text of each to its types. */
export async function consoleOperationTypes(schema: DocumentNode, folder: string): Promise<string> {
  const documents = await findOperations(folder);
  const types = await codegen({
    filename: "operations.generated.ts",
    schema,
    documents,
    plugins: [{ operations: {} }],
    pluginMap: { operations: operationsPlugin },
    config: {
      omitOperationSuffix: true,
      namingConvention: "keep",
      scalars: { BigInt: "number", DateTime: "string", URL: "string", UUID: "string" },
    },
  });
  const entries = documents.map(
    ({ text, name }) => `  ${JSON.stringify(text)}: { result: ${name}; variables: ${name}Variables };\n`,
  );
  return `${types}\nexport interface Operations {\n${entries.join("")}}\n`;
}
