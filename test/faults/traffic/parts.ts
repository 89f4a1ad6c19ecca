import { LIMITS } from "../../../src/contracts/limits.ts";
import { filesOf } from "../../files/support.ts";
import { sha256 } from "../../webapps/operations.ts";
import { judgeFiles } from "../stored-files.ts";
import type { Traffic } from "../tenant.ts";

const partSize = LIMITS.minPartBytes;

/** Uploads in parts. As the protocol allows, it resumes an upload after a failure, and repeats the last request. */
export const start: Traffic = (scene) => {
  const { tenant, dice, ledger } = scene;
  const files = filesOf(tenant.editor, tenant.slug);
  let size = partSize + 1;
  let key = "parts/0.bin";

  async function complete(url: string) {
    for (let tries = 1; ; tries++) {
      try {
        const result = await tenant.send(url, { method: "POST" });
        if (result.success || tries === 1) return result;
      } catch {}
      if (tries === 3) throw new Error("No answer says whether it was saved");
    }
  }

  return {
    pauseMs: 2000,
    async step() {
      const content = tenant.content(key, size);
      const parts = [content.subarray(0, partSize), content.subarray(partSize)];
      const { uploadUrl } = await files.prepareUpload(key);
      const list = JSON.stringify({ size, partSize, parts: parts.map(sha256) });
      const { upload, missing } = JSON.parse(
        String((await tenant.send(uploadUrl, { method: "POST", body: list })).bytes),
      );
      const url = `${uploadUrl}?upload=${upload}`;
      for (const part of missing) await tenant.send(`${url}&part=${part}`, { method: "PUT", body: parts[part - 1] });
      const result = await ledger.attempt(key, `${size++}`, () => complete(url));
      key = `parts/${dice.below(4)}.bin`;
      return Boolean(result);
    },
    ...judgeFiles(scene, "parts"),
  };
};
