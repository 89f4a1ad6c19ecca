import type { Scope } from "../../contracts/scopes.ts";
import { type Progress, uploadSite } from "../../transfer/index.ts";
import { type Api, asCliError } from "../api.ts";
import { fileOnDisk } from "./disk-file.ts";
import type { SiteFile } from "./read-site.ts";

/** `DeployWebappInput`, less its files. A setting that is left out keeps its value. */
export interface WebappSettings {
  workspaceSlug: string;
  name: string;
  description?: string;
  isPublic?: boolean;
  allowedOperations?: Scope[];
  message?: string;
}

interface Deployed {
  created: boolean;
  webapp: { name: string; url: string; isPublic: boolean; allowedOperations: Scope[] };
}

/** Uploads the contents that the workspace lacks, then publishes all the files as one version. */
export async function publishFolder(
  api: Api,
  site: SiteFile[],
  settings: WebappSettings,
  onProgress?: (done: number, total: number) => void,
) {
  const report = ({ phase, files, totalFiles }: Progress) => phase === "uploading" && onProgress?.(files, totalFiles);
  const sources = site.map(fileOnDisk);
  const { files, missing } = await uploadSite(api.connection, settings.workspaceSlug, sources, {
    onProgress: report,
  }).catch((error) => Promise.reject(asCliError(error)));
  const { created, webapp } = await api.mutate<Deployed>(
    "deployWebapp",
    { ...settings, files },
    "message created webapp { name url isPublic allowedOperations }",
  );
  return { ...webapp, created, uploaded: missing };
}
