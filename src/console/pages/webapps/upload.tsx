import { useEffect, useRef, useState } from "preact/hooks";
import { type Progress as Sent, type SourceFile, uploadSite } from "../../../transfer/index.ts";
import { connection } from "../../api/connection.ts";
import type { Operations } from "../../api/operations.generated.ts";
import { assertSuccess, request } from "../../api/request.ts";
import { Progress } from "../../components/states.tsx";
import { formatBytes, formatCount } from "../../format.ts";
import type { DroppedSite } from "./read-drop.ts";

const DEPLOY = /* GraphQL */ `mutation DeployWebapp($input: DeployWebappInput!) {
  deployWebapp(input: $input) { success errors message skipped warnings draft { id } webapp { slug workspace { slug } } }
}`;
const REDRAW_MS = 100;

type DeployInput = Omit<Operations[typeof DEPLOY]["variables"]["input"], "workspaceSlug" | "files">;
type Stage = Sent | "finishing";

function UploadProgress({ stage }: { stage: Stage }) {
  if (stage === "finishing") return <Progress label="Finishing" />;
  const { phase, files, totalFiles, bytes, totalBytes } = stage;
  const detail = `${files.toLocaleString("en")} of ${formatCount(totalFiles, "file")}, ${formatBytes(totalBytes)}`;
  return (
    <Progress
      label={phase === "hashing" ? "Finding what is new" : "Uploading"}
      value={bytes}
      max={totalBytes}
      detail={detail}
    />
  );
}

/** Uploads with a progress bar. Leaving the component stops the upload, and then nothing is published. */
export function useUpload(workspaceSlug: string) {
  const [stage, setStage] = useState<Stage>();
  const stop = useRef(new AbortController()).current;
  useEffect(() => () => stop.abort(), []);

  /** @param finish Names the uploaded contents in a mutation. */
  async function upload<Outcome>(
    files: SourceFile[],
    finish: (uploaded: { path: string; sha256: string }[]) => Promise<Outcome>,
  ) {
    let drawnAt = 0;
    function onProgress(sent: Sent) {
      if (Date.now() - drawnAt < REDRAW_MS) return;
      drawnAt = Date.now();
      setStage(sent);
    }
    const warn = (event: Event) => event.preventDefault();
    addEventListener("beforeunload", warn);
    try {
      const plan = await uploadSite(connection, workspaceSlug, files, { onProgress, signal: stop.signal });
      setStage("finishing");
      return await finish(plan.files);
    } finally {
      removeEventListener("beforeunload", warn);
      setStage(undefined);
    }
  }

  function deploy(site: DroppedSite, input: DeployInput) {
    return upload(site.files, async (files) => {
      const { deployWebapp: result } = await request(DEPLOY, { input: { ...input, workspaceSlug, files } });
      assertSuccess(result);
      return {
        ...result,
        remarks: { skipped: [...site.skipped, ...(result.skipped ?? [])], warnings: result.warnings ?? [] },
      };
    });
  }

  return { upload, deploy, progress: stage && <UploadProgress stage={stage} /> };
}
