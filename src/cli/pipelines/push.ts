import { readFile, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { zipSync } from "fflate";
import * as v from "valibot";
import { lenientObject } from "../../contracts/forgiving.ts";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import { connectToWorkspace } from "../account/connect.ts";
import { walkFolder } from "../deploy/read-site.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { readJsonIfPresent } from "../json-file.ts";
import { given, succeeded } from "../outcome.ts";
import { isZipName } from "../project/place.ts";
import { someOf } from "../terminal.ts";
import { findPipeline } from "./pipelines.ts";

const CURRENT = /* GraphQL */ `query CurrentVersion($id: UUID!) {
  pipeline(id: $id) { currentVersion { timeout config parameters { code name type help required multiple choices default } } }
}`;
const CREATE = /* GraphQL */ `mutation CreatePipeline($input: CreatePipelineInput!) {
  result: createPipeline(input: $input) { success errors message pipelineVersion { id versionNumber pipeline { code } } }
}`;
const UPLOAD = /* GraphQL */ `mutation UploadPipeline($input: UploadPipelineInput!) {
  result: uploadPipeline(input: $input) { success errors message pipelineVersion { id versionNumber pipeline { code } } }
}`;

const FILE = "pipeline.json";
const text = v.string("must be text");
const DeclarationSchema = lenientObject(
  {
    name: v.optional(text),
    code: v.optional(text),
    description: v.optional(text),
    // The server judges the rest of each.
    parameters: v.optional(v.array(v.looseObject({ code: text, type: text }, "is required"), "must be a list")),
    config: v.optional(v.unknown()),
    timeout: v.optional(v.number("must be a number of seconds")),
  },
  { isClosed: true },
);

async function readDeclaration(source: string) {
  const file = join(source, FILE);
  const parsed = v.safeParse(DeclarationSchema, (await readJsonIfPresent(file)) ?? {});
  if (parsed.success) return parsed.output;
  throw usageError(`In ${file}, "${v.getDotPath(parsed.issues[0])}" ${parsed.issues[0].message}.`);
}

function checkSize(bytes: number, count: number): void {
  if (bytes <= LIMITS.pipelineBytes && count <= LIMITS.pipelineFiles) return;
  const limit = `${LIMITS.pipelineFiles} files and ${formatBytes(LIMITS.pipelineBytes)}`;
  const fix = "Keep data in the workspace's files, and packages in its image.";
  throw new CliError(`A pipeline holds at most ${limit}. ${fix}`, { code: "LIMIT_EXCEEDED" });
}

async function pack(source: string): Promise<{ zip: Buffer; leftOut: string[] }> {
  const stats = await stat(source).catch(() => undefined);
  if (stats?.isFile()) {
    if (!isZipName(source)) throw usageError(`${source} is a file. Give the folder that holds it, or a zip.`);
    checkSize(stats.size, 1);
    return { zip: await readFile(source), leftOut: [] };
  }
  const { files, leftOut } = await walkFolder(source);
  checkSize(
    files.reduce((sum, { size }) => sum + size, 0),
    files.length,
  );
  const entries: [string, Buffer][] = [];
  for (const { path, source } of files) entries.push([path, await readFile(source)]);
  return { zip: Buffer.from(zipSync(Object.fromEntries(entries))), leftOut };
}

export async function push(run: Invocation<{ message?: string }>, folder = ".") {
  const { shell, out, flags } = run;
  const source = resolve(shell.cwd, folder);
  const [{ zip, leftOut }, declared] = await Promise.all([pack(source), readDeclaration(source)]);
  const place = await connectToWorkspace(run);
  const { api, workspaceSlug } = place;
  const name = flags.name ?? declared.name ?? basename(source).replace(/\.zip$/i, "");
  const code = flags.name === undefined ? declared.code : undefined;
  const pipeline = await findPipeline(place, code ?? name);
  if (leftOut.length > 0) out.say(`Left out: ${someOf(leftOut)}`);

  // The API carries nothing over, and a push of the code alone must not cost a pipeline its form.
  const current = pipeline && (await api.request(CURRENT, { id: pipeline.id })).pipeline?.currentVersion;
  const version = {
    zipfile: zip.toString("base64"),
    description: flags.message,
    parameters: declared.parameters ?? current?.parameters,
    config: declared.config ?? (declared.parameters ? undefined : current?.config),
    timeout: declared.timeout ?? current?.timeout,
  };
  const { result } = pipeline
    ? await api.request(UPLOAD, { input: { workspaceSlug, pipelineCode: pipeline.code, ...version } })
    : await api.request(CREATE, { input: { workspaceSlug, name, code, description: declared.description, version } });
  const { id: versionId, versionNumber, pipeline: pushed } = given(succeeded(result).pipelineVersion);
  out.say(`${pipeline ? "Updated" : "Created"} the pipeline ${pushed.code}: it is at version ${versionNumber}.`);
  out.say(`To run it: veranda pipelines run ${pushed.code} --follow`);
  return { code: pushed.code, created: !pipeline, versionId, versionNumber, leftOut };
}
