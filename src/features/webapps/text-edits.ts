import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import type { EditWebappFileInput } from "../../core/resolver-types.generated.ts";
import { changeWebapp } from "./publishing.ts";
import { requireUpToDate, retryRaces } from "./races.ts";
import { readText } from "./reading.ts";
import { requireType } from "./sources.ts";
import { newFile } from "./versions.ts";
import { edited, requireWebapp, type Saved } from "./webapps.ts";

function replaced(text: string, { path, oldString, newString, replaceAll }: EditWebappFileInput): string {
  const pieces = oldString === "" ? [text] : text.split(oldString);
  const count = pieces.length - 1;
  if (count === 0) {
    const hint = text.includes(oldString.replace(/\r?\n/g, "\r\n")) && oldString ? " Its lines end in CRLF." : "";
    throw new Refusal(
      "STRING_NOT_FOUND",
      `"${path}" does not hold that text. Copy it exactly, spaces included.${hint}`,
    );
  }
  if (count > 1 && !replaceAll) {
    const message = `"${path}" holds that text ${count} times. Give more of what surrounds it, or set replaceAll.`;
    throw new Refusal("STRING_NOT_UNIQUE", message);
  }
  if (text.length + count * (newString.length - oldString.length) > LIMITS.graphqlBodyBytes) {
    const message = `The edit would make "${path}" larger than ${formatBytes(LIMITS.graphqlBodyBytes)}. Deploy the file instead.`;
    throw new Refusal("LIMIT_EXCEEDED", message);
  }
  return pieces.join(newString);
}

export function editWebappFile(ctx: Context, input: EditWebappFileInput): Promise<Omit<Saved, "skipped">> {
  return retryRaces(["SAVE_FAILED"], async () => {
    const current = await requireWebapp(ctx, input.id, "EDITOR");
    requireType(current, "STATIC");
    if (input.oldString === input.newString) {
      throw new Refusal("NO_CHANGE", "The old text and the new text are the same. Change one.");
    }
    await requireUpToDate(ctx, current, input.baseVersionId ?? undefined);
    const { path, text } = await readText(ctx, current, input.path);
    const file = newFile(path, new TextEncoder().encode(replaced(text, input)));
    const { publish, warnings } = await edited(ctx, current, { message: `Edit ${path}` }, [file]);
    return { webapp: await changeWebapp(ctx, current, { publish }), warnings };
  });
}
