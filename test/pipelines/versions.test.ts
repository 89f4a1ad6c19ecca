import { strFromU8, unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { createWorkspace } from "../support/index.ts";
import { addPipeline, create, FILES, readPipeline, refused, upload, zipOf } from "./support.ts";

const workspace = await createWorkspace();
const { slug: workspaceSlug, editor, viewer } = workspace;

describe("createPipeline", () => {
  test("makes a pipeline without a version, with a code from its name", async () => {
    const { pipeline, ...result } = await create(editor, {
      workspaceSlug,
      name: " Données 2025 ",
      description: "Sums",
    });
    expect(result).toMatchObject({ success: true, pipelineVersion: null, details: null });
    const selection = "code name description type schedule config currentVersion { id } workspace { slug }";
    expect(await readPipeline(viewer, pipeline.id, selection)).toEqual({
      code: "donnees-2025",
      name: "Données 2025",
      description: "Sums",
      type: "zipFile",
      schedule: null,
      config: {},
      currentVersion: null,
      workspace: { slug: workspaceSlug },
    });
  });

  test("racing for one name gives each its own code, and for one code gives one winner", async () => {
    const race = (input) => Promise.all([1, 2, 3, 4].map(() => create(editor, { workspaceSlug, ...input })));
    const byName = await race({ name: "Race", version: { files: FILES } });
    expect(new Set(byName.map((each) => each.pipeline.code)).size).toBe(4);
    const byCode = await race({ code: "one_code" });
    expect(byCode.flatMap((each) => each.errors)).toEqual(Array(3).fill("ALREADY_EXISTS"));
  });

  test.each([
    [{ name: " " }, "INVALID_INPUT", /empty/],
    [{ code: "My Code" }, "INVALID_INPUT", /"my-code"/],
    [{ version: {} }, "INVALID_VERSION_FILES", /needs its source/],
    [{ version: { zipfile: "not base64!" } }, "INVALID_CONTENT", /base64/],
    [{ version: { zipfile: zipOf({ "pipeline.py": "", "../x": "" }) } }, "INVALID_VERSION_FILES", /"\.\.\/x"/],
    [{ version: { zipfile: zipOf({ big: new Uint8Array(17 << 20) }) } }, "LIMIT_EXCEEDED", /16 MiB.*"big"/],
    [{ version: { files: FILES, timeout: 0 } }, "INVALID_TIMEOUT_VALUE", /1 to 43200/],
    [{ version: { files: FILES, timeout: 43_201 } }, "INVALID_TIMEOUT_VALUE", /1 to 43200/],
    [{ version: { files: FILES, parameters: [{ code: "a", type: "date" }] } }, "INVALID_PARAMETERS", /"a"/],
    [{ version: { files: FILES, config: [] } }, "INVALID_CONFIG", /object/],
    [{ version: { files: FILES, description: "\0" } }, "INVALID_INPUT", /NUL/],
  ])("bad input leaves no pipeline behind (%#)", async (input, code, message) => {
    const result = await create(editor, { workspaceSlug, code: "never", ...input });
    expect(result).toMatchObject({ ...refused(code, message), details: result.message, pipeline: null });
    const query = `{ pipelineByCode(workspaceSlug: "${workspaceSlug}", code: "never") { id } }`;
    expect(await editor.gql(query)).toEqual({ pipelineByCode: null });
  });
});

describe("uploadPipeline", () => {
  test("adds a version with all that was given, and makes it current", async () => {
    const { id, code } = await addPipeline(workspace);
    const facts = { name: "Spring", description: "Faster", externalLink: "https://example.org/c/1", timeout: 600 };
    const parameters = [
      {
        code: "year",
        name: "Year",
        type: "int",
        help: "Which",
        required: true,
        choices: ["2024", 2025],
        default: 2024,
      },
      { code: "tags", type: "str", multiple: true },
    ];
    await upload(editor, { workspaceSlug, code, files: FILES, parameters, config: { tags: "a" }, ...facts });

    const pipeline = await readPipeline(
      viewer,
      id,
      `config createdAt updatedAt
       versions { totalItems items { versionName isLatestVersion } }
       currentVersion { name description externalLink timeout number versionNumber config user { id } pipeline { id }
         parameters { code name type help required multiple choices default } }`,
    );
    const config = { year: 2024, tags: ["a"] };
    expect(pipeline.config).toEqual(config);
    expect(pipeline.updatedAt > pipeline.createdAt).toBe(true);
    expect(pipeline.versions).toEqual({
      totalItems: 2,
      items: [
        { versionName: "Spring [v2]", isLatestVersion: true },
        { versionName: "v1", isLatestVersion: false },
      ],
    });
    expect(pipeline.currentVersion).toEqual({
      ...facts,
      number: 2,
      versionNumber: 2,
      config,
      user: { id: editor.id },
      pipeline: { id },
      parameters: [
        { ...parameters[0], multiple: false, choices: [2024, 2025] },
        { ...parameters[1], name: "tags", help: null, required: false, choices: null, default: null },
      ],
    });
  });

  test("takes a zip as a desktop makes it, and gives the source back as files and as a zip", async () => {
    const { code } = await addPipeline(workspace);
    const binary = Uint8Array.of(0, 255, 1);
    const zipfile = zipOf({
      "job/pipeline.py": "import lib\r\nlib.go()\r\n",
      "job\\lib\\model.bin": binary,
      "job/long.txt": "x".repeat(2 << 20),
      "job/.env": "SECRET=1",
      "__MACOSX/job/._pipeline.py": "",
    });
    const selection = "zipfile files { path type content encoding language lineCount }";
    const { pipelineVersion, skipped } = await upload(
      editor,
      { workspaceSlug, pipelineCode: code, zipfile },
      selection,
    );

    expect(skipped).toEqual(["__MACOSX", "job/.env"]);
    expect(pipelineVersion.files.map(Object.values)).toEqual([
      ["lib", "directory", null, null, null, null],
      ["lib/model.bin", "file", null, "BASE64", null, null],
      ["long.txt", "file", null, null, null, null],
      ["pipeline.py", "file", "import lib\r\nlib.go()\r\n", "TEXT", "python", 2],
    ]);
    const stored = unzipSync(Buffer.from(pipelineVersion.zipfile, "base64"));
    expect(Object.keys(stored)).toEqual(["pipeline.py", "lib/model.bin", "long.txt"]);
    expect(stored["lib/model.bin"]).toEqual(binary);
    expect(strFromU8(stored["long.txt"])).toHaveLength(2 << 20);
  });

  test("racing uploads get consecutive numbers, and the last is current", async () => {
    const { id, code } = await addPipeline(workspace);
    const results = await Promise.all([1, 2, 3, 4, 5].map(() => upload(editor, { workspaceSlug, code, files: FILES })));
    expect(results.map((each) => each.pipelineVersion.versionNumber).sort()).toEqual([2, 3, 4, 5, 6]);
    expect(await readPipeline(editor, id, "currentVersion { number }")).toEqual({ currentVersion: { number: 6 } });
  });

  test.each([
    [{ name: "First" }, "DUPLICATE_PIPELINE_VERSION_NAME"],
    [{ pipelineCode: "unknown" }, "PIPELINE_NOT_FOUND"],
    [{ pipelineCode: null }, "INVALID_INPUT"],
    [{ code: "another" }, "INVALID_INPUT"],
    [{ files: [] }, "INVALID_VERSION_FILES"],
  ])("with %j leaves the current version as it is", async (input, error) => {
    const { id, code, versionId } = await addPipeline(workspace, { name: "First" });
    expect(await upload(editor, { workspaceSlug, pipelineCode: code, files: FILES, ...input })).toMatchObject(
      refused(error),
    );
    expect(await readPipeline(editor, id, "currentVersion { id } versions { totalItems }")).toEqual({
      currentVersion: { id: versionId },
      versions: { totalItems: 1 },
    });
  });

  test("source that would overfill a reply is refused as a whole", async () => {
    const files = Object.fromEntries([...Array(13).keys()].map((index) => [`f${index}`, "x".repeat(1 << 20)]));
    const { versionId } = await addPipeline(workspace, {
      files: null,
      zipfile: zipOf({ ...files, "pipeline.py": "" }),
    });
    const twice = (field) => `{ pipelineVersion(id: "${versionId}") { a: files { ${field} } b: files { ${field} } } }`;
    expect((await editor.gql(twice("path"))).pipelineVersion.b).toHaveLength(14);
    expect((await editor.raw(twice("content"))).errors).toMatchObject([{ message: expect.stringMatching(/24 MiB/) }]);
  });
});
