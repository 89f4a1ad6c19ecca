import type { Scope } from "../../contracts/scopes.ts";
import { type UploadPlan, uploadSite } from "../../transfer/index.ts";
import type { Api } from "../api.ts";
import { given, succeeded } from "../outcome.ts";
import { fileOnDisk } from "./disk-file.ts";
import type { SiteFile } from "./read-site.ts";

const DEPLOY = /* GraphQL */ `mutation Deploy($input: DeployWebappInput!) {
  deployWebapp(input: $input) {
    success errors message created warnings
    webapp { id slug name url isPublic singlePage allowedOperations version { id } }
    draft { id previewUrl }
  }
}`;

/** `DeployWebappInput`, less its files. A setting that is left out keeps its value. */
export interface WebappSettings {
  workspaceSlug: string;
  name?: string;
  webappId?: string;
  description?: string;
  isPublic?: boolean;
  singlePage?: boolean;
  allowedOperations?: Scope[];
  tables?: string[];
  message?: string;
  draft?: boolean;
  baseVersionId?: string;
}

/** Makes a version or a draft of contents that are uploaded. */
export async function publishUploaded(api: Api, { files }: UploadPlan, settings: WebappSettings) {
  const { deployWebapp: result } = await api.request(DEPLOY, { input: { ...settings, files } });
  const { webapp, draft, created, warnings } = succeeded(result);
  return { ...given(webapp), draft, created: created === true, warnings: warnings ?? [] };
}

export async function publishFolder(api: Api, site: SiteFile[], settings: WebappSettings) {
  return publishUploaded(api, await uploadSite(api.connection, settings.workspaceSlug, site.map(fileOnDisk)), settings);
}
