import { type DescMessage, fromBinary, fromJsonString } from "@bufbuild/protobuf";
import { ConnectError, createConnectRouter, createContextValues, type Interceptor } from "@connectrpc/connect";
import { type UniversalHandler, universalServerResponseToFetch } from "@connectrpc/connect/protocol";
import { Activity } from "../../../contracts/rpc/veranda/v1/activity_pb.ts";
import { Hooks } from "../../../contracts/rpc/veranda/v1/hooks_pb.ts";
import { Marketplace } from "../../../contracts/rpc/veranda/v1/marketplace_pb.ts";
import { Settings } from "../../../contracts/rpc/veranda/v1/settings_pb.ts";
import { ANONYMOUS } from "../../../core/caller.ts";
import { createContext } from "../../../core/context.ts";
import { Refusal } from "../../../core/errors.ts";
import { disclose } from "../../../core/failures.ts";
import type { Services } from "../../../core/services.ts";
import { consoleCaller } from "../../identity/authenticate.ts";
import { activity, hooks } from "../calls/rpc.ts";
import { appCaller, readSignedBody } from "../identity/authenticate.ts";
import { isSigned, readClaim, unauthenticated } from "../identity/signatures.ts";
import { CALL, type Call } from "./call.ts";
import { marketplace } from "./marketplace.ts";
import { settings } from "./settings.ts";
import { connectErrorOf } from "./statuses.ts";

const SUBMIT_CERTIFICATE = `/${Marketplace.typeName}/${Marketplace.method.submitCertificate.name}`;
const GRPC_FRAME_HEADER_BYTES = 5;

async function authenticate(services: Services, request: Request, body: Uint8Array): Promise<Call> {
  if (isSigned(request)) {
    const claim = readClaim(request, body);
    // That method checks the signature itself, against the certificate in its request.
    const caller = claim.url.pathname === SUBMIT_CERTIFICATE ? ANONYMOUS : await appCaller(services, claim);
    return { ctx: createContext(services, caller, request), claim };
  }
  const caller = await consoleCaller(services, request);
  if (caller.kind !== "anonymous") return { ctx: createContext(services, caller, request), claim: undefined };
  throw unauthenticated("SIGNATURE_MISSING", "Sign this call with an app's key, or send an admin's bearer token.");
}

const disclosing: Interceptor = (next) => async (request) => {
  try {
    return await next(request);
  } catch (error) {
    const requestId = request.contextValues.get(CALL)?.ctx.requestId ?? "";
    throw error instanceof ConnectError ? error : connectErrorOf(disclose(error, requestId), requestId);
  }
};

/** Workers cannot send trailers, so there is no native gRPC. Unknown JSON fields are refused: they are typing errors. */
const router = createConnectRouter({
  grpc: false,
  interceptors: [disclosing],
  jsonOptions: { alwaysEmitImplicit: true, ignoreUnknownFields: false },
})
  .service(Marketplace, marketplace)
  .service(Hooks, hooks)
  .service(Activity, activity)
  .service(Settings, settings);

const handlers = new Map<string, UniversalHandler>(router.handlers.map((handler) => [handler.requestPath, handler]));

/** The library would answer 500 to a binary message that it cannot read, and to some JSON that its error quotes. */
function requireReadable(message: DescMessage, { headers }: Request, body: Uint8Array): void {
  const type = headers.get("content-type") ?? "";
  const isFramed = /^application\/grpc-web(\+|$)/i.test(type);
  if (!isFramed && !/^application\/proto$/i.test(type)) return;
  const isJson = /\+json/i.test(type);
  const bytes = body.subarray(isFramed ? GRPC_FRAME_HEADER_BYTES : 0);
  try {
    if (isJson) fromJsonString(message, new TextDecoder().decode(bytes));
    else fromBinary(message, bytes);
  } catch (error) {
    const form = isJson ? `JSON: ${(error as Error).message.slice(0, 300)}` : "binary form";
    throw new Refusal("INVALID_INPUT", `The body is not a ${message.typeName} in protobuf's ${form}.`);
  }
}

/** Answers a unary call, by Connect or gRPC-Web. */
export async function answerRpc(services: Services, request: Request): Promise<Response> {
  const handler = handlers.get(new URL(request.url).pathname);
  if (!handler) {
    const message = "There is no such method. Paths look like /veranda.v1.Settings/GetSettings.";
    return Response.json({ code: "unimplemented", message }, { status: 404 });
  }
  const contextValues = createContextValues();
  let failure: ConnectError | undefined;
  let bytes = new Uint8Array();
  try {
    if (handler.method.methodKind !== "unary")
      throw new Refusal("INVALID_INPUT", "This method is a stream. Open a WebSocket to the same path.");
    bytes = await readSignedBody(request);
    contextValues.set(CALL, await authenticate(services, request, bytes));
    requireReadable(handler.method.input, request, bytes);
  } catch (error) {
    failure = connectErrorOf(disclose(error, services.requestId), services.requestId);
  }
  // A failure is thrown from the body, so that the library words it in the caller's protocol.
  async function* body(): AsyncIterable<Uint8Array> {
    if (failure) throw failure;
    yield bytes;
  }
  const { method, url, headers: header, signal } = request;
  const answer = await handler({ httpVersion: "2.0", method, url, header, signal, body: body(), contextValues });
  const response = universalServerResponseToFetch(answer);
  response.headers.set("cache-control", "no-store");
  return response;
}
