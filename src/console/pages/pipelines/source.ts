import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { baseName } from "../../../contracts/paths.ts";
import { isLeftOut } from "../../../contracts/site-files.ts";
import { fileFromBlob, readZip } from "../../../transfer/index.ts";
import type { CreatePipelineVersionInput } from "../../api/operations.generated.ts";
import type { PickedFile } from "../../components/dropped-files.ts";
import { parseObject, showJson } from "../../components/json.ts";
import { decodeText } from "../../components/preview/decode.ts";
import { valueIn } from "./parameters.ts";
import type { Pipeline } from "./pipeline.ts";

/** Base64 takes a third more, and the rest of the request needs room too. */
const MOST_BYTES = Math.floor(LIMITS.graphqlBodyBytes * 0.7);

export const isKept = (path: string) => !path.split("/").some((name) => isLeftOut(name) || name === "__pycache__");

const isZip = (picked: PickedFile[]) => picked.length === 1 && /\.zip$/i.test(picked[0]?.path ?? "");

function base64Of({ path, file }: PickedFile): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(file.size === 0 ? "" : String(reader.result).replace(/^.*,/, ""));
    reader.onerror = () => reject(new Error(`"${path}" cannot be read. If it was changed or moved, choose it again.`));
    reader.readAsDataURL(file);
  });
}

export async function sourceOf(picked: PickedFile[]): Promise<CreatePipelineVersionInput> {
  const [first] = picked;
  if (!first) throw new Error("Add the pipeline's files: a pipeline.py or a pipeline.mjs, and what it needs.");
  const bytes = picked.reduce((sum, { file }) => sum + file.size, 0);
  if (bytes > MOST_BYTES || picked.length > LIMITS.pipelineFiles) {
    const most = `${formatBytes(MOST_BYTES)} in ${LIMITS.pipelineFiles} files`;
    throw new Error(`This form takes up to ${most}. Drop a zip, or keep data in the workspace's files.`);
  }
  if (isZip(picked)) return { zipfile: await base64Of(first) };
  const files = picked.map(async (each) => ({
    path: each.path,
    content: await base64Of(each),
    encoding: "BASE64" as const,
  }));
  return { files: await Promise.all(files) };
}

/** The text of the file in which `veranda pipelines push` also finds the parameters. */
export async function declarationIn(picked: PickedFile[]): Promise<string | undefined> {
  const given = picked.map(({ path, file }) => fileFromBlob(path, file));
  const files = given[0] && isZip(picked) ? await readZip(given[0], LIMITS.archiveFiles) : given;
  const found = files.find(({ path }) => baseName(path) === "pipeline.json" && path.split("/").length <= 2);
  if (!found) return undefined;
  if (found.size > MOST_BYTES) throw new Error(`"${found.path}" is larger than ${formatBytes(MOST_BYTES)}.`);
  return decodeText(await found.read(0, found.size), false)?.text;
}

/** The API carries nothing over to a new version, so the form starts from what the current one declares. */
export function declarationOf(version: Pipeline["currentVersion"] | undefined): string {
  if (!version) return "";
  const { parameters, timeout } = version;
  const defaults = Object.fromEntries(parameters.map((each) => [each.code, each.default]));
  // A default that was copied into the config would win over an edit of that default.
  const config = Object.entries(version.config ?? {}).filter(
    ([code, value]) => showJson(value) !== showJson(valueIn(defaults, code)),
  );
  const stated = (value: object) => Object.fromEntries(Object.entries(value).filter(([, each]) => each !== null));
  return showJson(
    stated({
      parameters: parameters.map(stated),
      config: config.length > 0 ? Object.fromEntries(config) : null,
      timeout,
    }),
  );
}

export function readDeclaration(text: string): CreatePipelineVersionInput {
  const {
    parameters,
    config,
    timeout,
    name: _name,
    code: _code,
    description: _description,
    ...rest
  } = parseObject(text, "The declaration");
  const [unknown] = Object.keys(rest);
  if (unknown !== undefined)
    throw new Error(`The declaration has "${unknown}". It takes parameters, config and timeout.`);
  return { parameters, config, timeout } as CreatePipelineVersionInput;
}
