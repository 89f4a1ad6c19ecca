import { filesOf } from "../../files/support.ts";
import { DELETED, judgeFiles, readMark } from "../stored-files.ts";
import type { Traffic } from "../tenant.ts";

/** Writes, uploads, deletes and reads a few keys, by session, token and webapp. */
export const start: Traffic = (scene) => {
  const { tenant, dice, ledger, report } = scene;
  let size = 100;

  async function change(key: string) {
    const files = filesOf(dice.pick([tenant.editor, tenant.token, tenant.page]), tenant.slug);
    const body = tenant.content(key, ++size);
    const way = dice.pick(["write", "write", "upload", "upload", "delete"]);
    if (way === "write") return ledger.attempt(key, `${size}`, () => files.write(key, String(body), true));
    if (way === "delete") return ledger.attempt(key, DELETED, () => filesOf(tenant.editor, tenant.slug).delete(key));
    const { uploadUrl, headers } = await files.prepareUpload(key);
    return ledger.attempt(key, `${size}`, () => tenant.send(uploadUrl, { method: "PUT", headers, body }));
  }

  return {
    pauseMs: 150,
    async step() {
      // Half of the keys are written only once, so that no later write covers up the loss of their bytes.
      const key = `files/${tenant.secret}/${dice.pick([dice.below(4), size])}.txt`;
      const result = await change(key);
      const found = (await readMark(tenant, key)) ?? DELETED;
      const allowed = ledger.readable(key).map((mark) => mark ?? DELETED);
      if (!allowed.includes(found)) report(`A read of ${key} gave ${found}, and not one of ${allowed}`);
      return Boolean(result);
    },
    ...judgeFiles(scene, "files"),
  };
};
