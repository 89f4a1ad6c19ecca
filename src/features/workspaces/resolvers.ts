import { findWorkspace, may } from "../../core/access.ts";
import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { loadUser } from "../identity/users.ts";
import { invite, listInvitations, withdrawInvitation } from "./invitations.ts";
import { acceptInvitation, declineInvitation, describeOffer, register } from "./joining.ts";
import { changeRole, listMembers, ownMembership, removeMember } from "./members.ts";
import { generateToken, listTokens, revokeToken } from "./tokens.ts";
import { createWorkspace, deleteWorkspace, listWorkspaces, loadWorkspace, updateWorkspace } from "./workspaces.ts";

export const resolvers: Resolvers = {
  Query: {
    workspace: (_, { slug }, ctx) => {
      const access = findWorkspace(ctx, slug);
      return access ? loadWorkspace(ctx, access.id) : null;
    },
    workspaces: (_, args, ctx, info) => listWorkspaces(ctx, args.query, pageRequest(args, info)),
    invitation: (_, { token }, ctx) => describeOffer(ctx, token),
  },
  Mutation: {
    createWorkspace: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ workspace: await createWorkspace(ctx, input) })),
    updateWorkspace: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ workspace: await updateWorkspace(ctx, input) })),
    deleteWorkspace: (_, { input }, ctx, info) => outcome(info, () => deleteWorkspace(ctx, input.slug)),
    inviteWorkspaceMember: (_, { input }, ctx, info) => outcome(info, () => invite(ctx, input)),
    deleteWorkspaceInvitation: (_, { input }, ctx, info) =>
      outcome(info, () => withdrawInvitation(ctx, input.invitationId)),
    register: (_, { input }, ctx, info) => outcome(info, () => register(ctx, input)),
    acceptInvitation: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ workspace: await acceptInvitation(ctx, input.invitationToken) })),
    declineInvitation: (_, { input }, ctx, info) => outcome(info, () => declineInvitation(ctx, input.invitationToken)),
    updateWorkspaceMember: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ workspaceMembership: await changeRole(ctx, input.membershipId, input.role) })),
    deleteWorkspaceMember: (_, { input }, ctx, info) => outcome(info, () => removeMember(ctx, input.membershipId)),
    generateWorkspaceToken: (_, { input }, ctx, info) => outcome(info, () => generateToken(ctx, input)),
    revokeWorkspaceToken: (_, { input }, ctx, info) => outcome(info, () => revokeToken(ctx, input.id)),
  },
  Workspace: {
    createdBy: ({ createdById }, _, ctx) => loadUser(ctx, createdById),
    currentMembership: ({ id }, _, ctx) => ownMembership(ctx, id),
    members: ({ id }, args, ctx, info) => listMembers(ctx, id, pageRequest(args, info)),
    invitations: ({ id }, args, ctx, info) =>
      listInvitations(ctx, id, args.includeAccepted ?? false, pageRequest(args, info)),
    tokens: ({ id }, args, ctx, info) => listTokens(ctx, id, pageRequest(args, info)),
    permissions: ({ id }, _, ctx) => ({
      createDataset: may(ctx, id, "EDITOR", "DATASETS_WRITE"),
      createObject: may(ctx, id, "EDITOR", "FILES_WRITE"),
      createPipeline: may(ctx, id, "EDITOR"),
      delete: ctx.caller.kind === "session" && may(ctx, id, "ADMIN"),
      deleteObject: may(ctx, id, "EDITOR", "FILES_WRITE"),
      downloadObject: may(ctx, id, "VIEWER", "FILES_READ"),
      generateToken: ctx.caller.kind === "session" && may(ctx, id, "EDITOR"),
      manageMembers: may(ctx, id, "ADMIN"),
      update: may(ctx, id, "ADMIN"),
    }),
  },
  WorkspaceMembership: {
    user: ({ userId }, _, ctx) => loadUser(ctx, userId),
    workspace: ({ workspaceId }, _, ctx) => loadWorkspace(ctx, workspaceId),
  },
  WorkspaceInvitation: {
    invitedBy: ({ invitedById }, _, ctx) => loadUser(ctx, invitedById),
    workspace: ({ workspaceId }, _, ctx) => loadWorkspace(ctx, workspaceId),
  },
  WorkspaceToken: {
    user: ({ userId }, _, ctx) => loadUser(ctx, userId),
  },
};
