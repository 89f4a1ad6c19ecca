import { expect, test } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { createWorkspace, openWebapp, publish } from "../support/index.ts";
import { allFields, operationsForEveryField } from "./every-field.ts";
import { openFields } from "./scope-table.ts";

test.each([[], ...SCOPES.map((scope) => [scope]), SCOPES].map((scopes) => ({ scopes })))(
  "with $scopes, the proxy refuses exactly the fields that the table leaves out",
  async ({ scopes }) => {
    const ws = await createWorkspace();
    const page = await openWebapp(ws.admin, await publish(ws, { "index.html": "" }, { scopes }));
    const refused = new Set();
    for (const query of operationsForEveryField()) {
      const { status, errors } = await page.raw(query);
      if (status === 403) for (const [field] of errors[0].message.matchAll(/\w+\.\w+(?= \()/g)) refused.add(field);
      else expect(errors[0].message).toContain("$never");
    }
    expect(allFields.filter((field) => !refused.has(field)).sort()).toEqual([...openFields(scopes)].sort());
  },
);
