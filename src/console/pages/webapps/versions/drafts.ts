import { assertSuccess, request } from "../../../api/request.ts";
import { confirmAction } from "../../../components/confirm.tsx";

const DELETE = /* GraphQL */ `mutation DeleteWebappDraft($id: String!) {
  deleteWebappDraft(input: { draftId: $id }) { success errors message }
}`;

export async function deleteDraft(id: string): Promise<void> {
  const { deleteWebappDraft: result } = await request(DELETE, { id });
  if (!result.errors.includes("DRAFT_NOT_FOUND")) assertSuccess(result);
}

export function confirmDiscard(run: () => Promise<void>): Promise<boolean> {
  const body = "Its changes are lost, and its preview ends. The published version stays as it is.";
  return confirmAction({ title: "Discard this draft?", body, action: "Discard", isDanger: true, run });
}
