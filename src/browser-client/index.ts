// What a page imports from /_veranda/client.js. These names are for ever.
export { query } from "./query.ts";
export { subscribe } from "./subscribe.ts";
export { table } from "./tables/table.ts";
export { upload } from "./upload.ts";
