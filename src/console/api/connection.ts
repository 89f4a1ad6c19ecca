import { sendFromBrowser } from "../../transfer/browser.ts";
import type { Connection } from "../../transfer/index.ts";
import { post } from "./request.ts";

/** What the uploads of src/transfer go through. */
export const connection: Connection = { graphql: post, send: sendFromBrowser };
