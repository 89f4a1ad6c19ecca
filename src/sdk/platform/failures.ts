import type { JsonValue } from "@bufbuild/protobuf";
import { ConnectError } from "@connectrpc/connect";
import { codeFromHttpStatus, codeToString, errorFromJson } from "@connectrpc/connect/protocol-connect";
import { ErrorReasonSchema, type Failure, FieldErrorSchema } from "../../contracts/rpc/veranda/v1/errors_pb.ts";
import { messageOf, VerandaError } from "../errors.ts";

const problemsOf = (details: Failure["details"]) => details.map(({ field, error }) => ({ field, message: error }));

export function fromFailure(failure: Failure | undefined): VerandaError {
  const { code = "UNKNOWN", status = "UNKNOWN", message = "Veranda gave no reason.", details = [] } = failure ?? {};
  return new VerandaError(code, message, { status, fields: problemsOf(details) });
}

export function unreachable(url: URL, error: unknown): VerandaError {
  const reason = messageOf(error instanceof Error && error.cause ? error.cause : error);
  const message = `Cannot reach Veranda at ${url.origin} (${reason}). Start it, or set APPSERVER_HTTP_URL.`;
  return new VerandaError("UNREACHABLE", message, { status: "UNAVAILABLE" });
}

export function fromConnect(url: URL, thrown: unknown): VerandaError {
  const error = ConnectError.from(thrown);
  if (error.cause instanceof VerandaError) return error.cause;
  const [reason] = error.findDetails(ErrorReasonSchema);
  // Every refusal of Veranda's own has a reason. Without one, something before it has answered, or nothing has.
  if (!reason) return unreachable(url, error.rawMessage);
  return new VerandaError(reason.code, error.rawMessage, {
    status: codeToString(error.code).toUpperCase(),
    fields: problemsOf(error.findDetails(FieldErrorSchema)),
    requestId: reason.requestId,
  });
}

export function fromRefusedUpgrade(url: URL, status: number, body: JsonValue): VerandaError {
  const plain = new ConnectError(`HTTP ${status}`, codeFromHttpStatus(status));
  try {
    return fromConnect(url, errorFromJson(body, undefined, plain));
  } catch {
    return fromConnect(url, plain);
  }
}
