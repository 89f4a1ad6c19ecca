import { codeToHttpStatus, errorToJson } from "@connectrpc/connect/protocol-connect";
import { STREAM_PATHS, type StreamKind } from "../../../contracts/app-streams.ts";
import { Refusal } from "../../../core/errors.ts";
import { disclose } from "../../../core/failures.ts";
import type { Services } from "../../../core/services.ts";
import { appCaller } from "../identity/authenticate.ts";
import { isSigned, readClaim, unauthenticated } from "../identity/signatures.ts";
import { connectErrorOf } from "../rpc/statuses.ts";
import { INTRODUCTION_HEADER, type Introduction } from "./line.ts";

const KINDS = new Map(Object.entries(STREAM_PATHS).map(([kind, path]) => [path as string, kind as StreamKind]));

export function refuseUpgrade(refusal: Refusal, requestId: string): Response {
  const error = connectErrorOf(refusal, requestId);
  const headers = { "cache-control": "no-store", "x-request-id": requestId };
  return Response.json(errorToJson(error, {}), { status: codeToHttpStatus(error.code), headers });
}

/** Opens one of the three streams. Only a signature will do, so no page can open one with a visitor's cookie. */
export async function openStream(services: Services, request: Request): Promise<Response> {
  try {
    const kind = KINDS.get(new URL(request.url).pathname);
    if (!kind)
      throw new Refusal("STREAM_NOT_FOUND", `The streams are ${[...KINDS.keys()].join(", ")}. POST to others.`);
    if (!isSigned(request)) {
      throw unauthenticated("SIGNATURE_MISSING", "Sign the upgrade with the app's key, as a GET with an empty body.");
    }
    const { name, fingerprint } = await appCaller(services, readClaim(request, new Uint8Array()));
    const introduction: Introduction = { kind, appName: name, fingerprint };
    const headers = { upgrade: "websocket", [INTRODUCTION_HEADER]: JSON.stringify(introduction) };
    return await services.switchboard().fetch("https://switchboard/", { headers });
  } catch (error) {
    return refuseUpgrade(disclose(error, services.requestId), services.requestId);
  }
}
