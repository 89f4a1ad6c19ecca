import { create } from "@bufbuild/protobuf";
import { Code, ConnectError } from "@connectrpc/connect";
import { codeToString } from "@connectrpc/connect/protocol-connect";
import type { FieldProblem } from "../../../contracts/forgiving.ts";
import {
  ErrorReasonSchema,
  type Failure,
  FailureSchema,
  FieldErrorSchema,
} from "../../../contracts/rpc/veranda/v1/errors_pb.ts";
import type { Refusal } from "../../../core/errors.ts";

const BY_HTTP_STATUS: Record<number, Code> = {
  400: Code.InvalidArgument,
  401: Code.Unauthenticated,
  403: Code.PermissionDenied,
  404: Code.NotFound,
  409: Code.AlreadyExists,
  412: Code.FailedPrecondition,
  413: Code.ResourceExhausted,
  429: Code.ResourceExhausted,
  502: Code.Unavailable,
  503: Code.Unavailable,
  504: Code.DeadlineExceeded,
};

const statusOf = ({ status }: Refusal): Code => BY_HTTP_STATUS[status] ?? Code.Internal;

function fieldErrors({ options }: Refusal): { field: string; error: string }[] {
  const problems = (options.fields?.fields ?? []) as FieldProblem[];
  return problems.map(({ field, message }) => ({ field, error: message }));
}

/** A refusal as a unary call's error. */
export function connectErrorOf(refusal: Refusal, requestId: string): ConnectError {
  // gRPC-Web percent-encodes the message, which fails on half a character that it quotes.
  return new ConnectError(refusal.message.toWellFormed(), statusOf(refusal), { "x-request-id": requestId }, [
    { desc: ErrorReasonSchema, value: { code: refusal.code, requestId } },
    ...fieldErrors(refusal).map((value) => ({ desc: FieldErrorSchema, value })),
  ]);
}

/** A refusal as a message of a stream. */
export function failureOf(refusal: Refusal): Failure {
  const { code, message } = refusal;
  const status = codeToString(statusOf(refusal)).toUpperCase();
  return create(FailureSchema, { status, code, message, details: fieldErrors(refusal) });
}
