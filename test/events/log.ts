import * as shared from "../support/index.ts";

/** Runs `act`, and gives the events that it committed in any stream, in order, with what it returned. */
export async function recorded(act: () => Promise<unknown>, { sql } = shared) {
  const [{ last }] = await sql("select coalesce(max(id), 0) as last from events");
  const result = await act();
  const events = await sql(
    `select stream_id as stream, type, data - 'agents' - 'schedule' as data, changed_fields as changed,
      jsonb_strip_nulls(
        jsonb_build_object('userId', user_id, 'tokenId', token_id, 'webappId', webapp_id, 'runId', run_id, 'appName', app_name)
      ) as actor
    from events where id > $1 order by id`,
    [last],
  );
  // On a shared stack, the scheduler may be at work on what an earlier file left.
  const isStray = ({ type, actor }) => sql === shared.sql && /^(PIPELINE_RUN|APP|NODE)_/.test(type) && !actor.userId;
  return { result, events: events.filter((event) => !isStray(event)) };
}

/** The mutations and event types of on-nodes.test.ts, which needs a stack of its own. mutations.test.ts has the rest. */
export const ON_NODES = `createNode drainNode setNodeIngress revokeNode NODE_CREATED NODE_UPDATED
  registerApp installApp uninstallApp redeployApp rollbackApp updateSettings deleteSettings
  APP_REGISTERED APP_INSTALLED APP_UNINSTALLED APP_DEPLOYMENT_UPDATED APP_SETTINGS_UPDATED
  logPipelineMessage updatePipelineProgress addPipelineOutput updatePipelineHeartbeat
  PIPELINE_RUN_PLACED PIPELINE_RUN_REPORTED`.split(/\s+/);

/** Those of webapps/domains.test.ts, whose stack has a DNS resolver of its own. */
export const WITH_DNS = ["verifyWebappDomain", "WEBAPP_DOMAIN_VERIFIED"];

/** Those of people/accounts.test.ts and people/single-sign-on.test.ts, where one stack has an identity provider. */
export const OF_ACCOUNTS = `deactivateUser reactivateUser createResetLink useResetLink revokeOtherSessions
  startSingleSignOn linkIdentity unlinkIdentity IDENTITY_LINKED IDENTITY_UNLINKED
  USER_CREATED USER_DEACTIVATED USER_REACTIVATED RESET_LINK_CREATED RESET_LINK_USED`.split(/\s+/);

/** Those of app-platform/, whose tests check their events beside their effects. */
export const OF_APPS = `approveAppCertificate setAppCertificate deleteAppCertificate
  triggerHook requestActivity HOOK_TRIGGERED
  APP_CERTIFICATE_APPROVED APP_CERTIFICATE_DELETED
  approveAppUpdate rejectAppUpdate setAppPermissions setWorkspaceGrant
  APP_UPDATE_REQUESTED APP_UPDATE_APPROVED APP_UPDATE_REJECTED APP_PERMISSIONS_UPDATED WORKSPACE_GRANT_UPDATED`.split(
  /\s+/,
);
