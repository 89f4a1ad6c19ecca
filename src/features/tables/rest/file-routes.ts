import { Hono } from "hono";
import { Refusal } from "../../../core/errors.ts";
import { attachmentUrl } from "../attachments/downloading.ts";
import { uploadAttachment } from "../attachments/uploading.ts";
import { type DataEnv, reading, writing } from "./asking.ts";
import { PARAMETERS, parametersOf } from "./parameters.ts";

export const fileRoutes = new Hono<DataEnv>()
  .post("/:table/_files", async (c) => {
    const upload = { ...c.req.param(), ...parametersOf(c, ["field", "name"]), request: c.req.raw };
    try {
      return c.json(await uploadAttachment((act) => writing(c, act), upload), 201);
    } catch (error) {
      // The quota's refusal brings no status out of its transaction.
      const isTooLarge = error instanceof Refusal && error.code === "LIMIT_EXCEEDED";
      throw isTooLarge ? new Refusal(error.code, error.message, { ...error.options, status: 413 }) : error;
    }
  })
  .get("/:table/:id/files/:field", async (c) => {
    const download = { ...c.req.param(), ...parametersOf(c, PARAMETERS.file) };
    return c.redirect(await reading(c, (visit) => attachmentUrl(visit, download)));
  });
