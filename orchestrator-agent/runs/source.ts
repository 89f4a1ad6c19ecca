import { unzipSync } from "fflate";
import { pathProblem } from "../../src/contracts/paths.ts";

export interface SourceFile {
  path: string;
  bytes: Uint8Array;
}

/** The platform checks paths too, but these are about to be written to this host's disk. */
export function unpackSource(zip: Uint8Array): SourceFile[] {
  const paths: string[] = [];
  const files = unzipSync(zip, { filter: ({ name }) => !name.endsWith("/") && paths.push(name) > 0 });
  return paths.map((path) => {
    const problem = pathProblem(path);
    if (problem) throw new Error(`The source's path ${JSON.stringify(path)} ${problem}.`);
    return { path, bytes: files[path] ?? new Uint8Array() };
  });
}

/** For a run that failed, whose author may expect its dependencies to have been installed. */
export function dependencyHint(source: SourceFile[]): string | undefined {
  const list = source.find(({ path, bytes }) =>
    path === "package.json" ? Buffer.from(bytes).includes('"dependencies"') : path === "requirements.txt",
  );
  return list && `Nothing in ${list.path} is installed for a run: the workspace's Docker image must hold it.`;
}
