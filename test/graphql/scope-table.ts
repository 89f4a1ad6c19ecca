// What each scope opens, written from the rules in docs/scopes.md and never derived from the schema's directives.
// A field that is not listed here must be closed.

const PAGE = "items pageNumber totalItems totalPages";
const RESULT = "success errors message";

const PERSON = { User: "id displayName firstName lastName" };
const OBJECT = { BucketObject: "key name path type size contentType updatedAt" };
const RUN = "id status config triggerMode executionDate duration timeout progress enableDebugLogs hasErrorMessages";
const TABLE = "name declaration isBuiltIn allowedOperations";
const DATASET = "id slug name description createdAt updatedAt";
const LINK = "id createdAt";
const VERSION = "id name changelog description createdAt";
const VERSION_FILE = "id uri filename contentType size createdAt";

/** Open even to a webapp with no scope. */
const NO_SCOPE = { Query: "currentCursor", Subscription: "webappPublished", WebappPublication: "cursor versionId" };

/** Open to a webapp with any scope at all. */
export const ANY_SCOPE = { Workspace: "slug" };

export const OPENED_BY = {
  USER_READ: {
    Query: "me workspace",
    Me: "user permissions",
    MePermissions: "superUser",
    User: `${PERSON.User} email dateJoined lastLogin`,
    Workspace: "name description dockerImage createdAt createdBy updatedAt currentMembership permissions",
    WorkspaceMembership: "id role user workspace createdAt updatedAt",
    WorkspacePermissions:
      "createDataset createObject createPipeline delete deleteObject downloadObject generateToken manageMembers update",
  },
  PIPELINES_READ: {
    ...PERSON,
    ...OBJECT,
    Query: "pipeline pipelines pipelineByCode pipelineRun pipelineVersion",
    Pipeline:
      "id code name description type schedule nextRunAt config createdAt updatedAt currentVersion versions runs permissions workspace",
    PipelinePermissions: "createVersion delete run schedule stopPipeline update",
    PipelinesPage: PAGE,
    PipelineVersion: `id versionNumber number name versionName description externalLink isLatestVersion parameters config
      timeout createdAt user pipeline permissions`,
    PipelineVersionPermissions: "delete update",
    PipelineVersionPage: PAGE,
    PipelineParameter: "code name type help required multiple choices default",
    PipelineRun: `${RUN} waitingReason messages logs logsUrl outputs pipeline version user stoppedBy`,
    PipelineRunMessage: "message priority timestamp",
    PipelineRunPage: PAGE,
    GenericOutput: "name type uri",
    Subscription: "pipelineRunUpdated",
    PipelineRunUpdate: "cursor runId run",
  },
  PIPELINES_RUN: {
    Mutation: "runPipeline stopPipeline",
    RunPipelineResult: `${RESULT} parameterErrors run`,
    StopPipelineResult: RESULT,
    ParameterProblem: "parameter message",
    PipelineRun: RUN,
  },
  FILES_READ: {
    ...OBJECT,
    Query: "getFileByPath readFileContent",
    Mutation: "prepareObjectDownload",
    Subscription: "fileChanged",
    FileChange: "cursor kind key object",
    Workspace: "bucket",
    Bucket: "name object objects",
    BucketObjectPage: "items pageNumber hasNextPage hasPreviousPage",
    ReadFileContentResult: `${RESULT} content encoding size startLine endLine totalLines`,
    PrepareObjectDownloadResult: `${RESULT} downloadUrl`,
  },
  FILES_WRITE: {
    ...OBJECT,
    Mutation: "prepareObjectUpload createBucketFolder deleteBucketObject writeFileContent",
    PrepareObjectUploadResult: `${RESULT} uploadUrl headers`,
    CreateBucketFolderResult: `${RESULT} folder`,
    DeleteBucketObjectResult: RESULT,
    WriteFileContentResult: `${RESULT} filePath size`,
  },
  DATASETS_READ: {
    ...PERSON,
    Query: "dataset datasets datasetVersion datasetLink datasetLinkBySlug datasetVersionFile workspace",
    Subscription: "datasetChanged",
    DatasetChange: "cursor kind datasetId dataset",
    Workspace: "datasets",
    PipelineRun: "datasetVersions",
    Dataset: `${DATASET} createdBy workspace latestVersion version versions links permissions`,
    DatasetPermissions: "createVersion delete update",
    DatasetPage: PAGE,
    DatasetLink: `${LINK} createdBy dataset workspace permissions`,
    DatasetLinkPermissions: "delete",
    DatasetLinkPage: PAGE,
    DatasetVersion: `${VERSION} createdBy dataset files fileByName permissions`,
    DatasetVersionPermissions: "delete download update",
    DatasetVersionPage: PAGE,
    DatasetVersionFile: `${VERSION_FILE} createdBy downloadUrl`,
    DatasetVersionFilePage: PAGE,
  },
  DATASETS_WRITE: {
    Mutation: `createDataset updateDataset deleteDataset createDatasetVersion updateDatasetVersion deleteDatasetVersion
      createDatasetVersionFile deleteDatasetLink`,
    CreateDatasetResult: `${RESULT} dataset link`,
    UpdateDatasetResult: `${RESULT} dataset`,
    DeleteDatasetResult: RESULT,
    CreateDatasetVersionResult: `${RESULT} version`,
    UpdateDatasetVersionResult: `${RESULT} version`,
    DeleteDatasetVersionResult: RESULT,
    CreateDatasetVersionFileResult: `${RESULT} file uploadUrl`,
    DeleteDatasetLinkResult: RESULT,
    Dataset: DATASET,
    DatasetLink: LINK,
    DatasetVersion: VERSION,
    DatasetVersionFile: VERSION_FILE,
  },
  TABLES_READ: {
    Query: "tables table tableRow tableRows tableGroups tableBalances tableRowHistory",
    Subscription: "rowChanged",
    RowChange: "cursor kind rowId changedFields row",
    Table: `${TABLE} rowCount`,
    TableRowPage: "items nextCursor totalItems",
    TableGroups: "items isComplete",
    TableGroup: "key count values",
    TableBalances: "items isComplete",
    TableBalance: "key count balance",
    TableRowHistory: "items nextCursor",
    TableRowVersion: "kind at userId changedFields row",
  },
  TABLES_WRITE: {
    Query: "tables table",
    Mutation: "createTableRow updateTableRow deleteTableRow changeTableRows",
    Table: TABLE,
    TableRowResult: `${RESULT} fieldErrors row`,
    ChangeTableRowsResult: `${RESULT} fieldErrors failedIndex rows`,
    TableFieldError: "field message",
  },
  APPS_CALL: {
    Mutation: "triggerHook requestActivity",
    HookTriggerResult: "success error correlationId replies",
    ActivityResult: "success error result correlationId replies",
    CallReply: "appName outcome result error durationMs",
    CallError: "code message",
  },
};

/** Every `Type.field` that a webapp with these scopes may select. */
export function openFields(scopes: readonly string[]): Set<string> {
  const tables = [NO_SCOPE, ...scopes.flatMap((scope) => [OPENED_BY[scope], ANY_SCOPE])];
  return new Set(
    tables
      .flatMap((table) => Object.entries<string>(table))
      .flatMap(([type, fields]) => fields.split(/\s+/).map((field) => `${type}.${field}`)),
  );
}
