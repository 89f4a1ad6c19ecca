import { Buffer } from "node:buffer";
import {
  create,
  type DescMessage,
  fromBinary,
  fromJsonString,
  type MessageInitShape,
  type MessageShape,
  toBinary,
  toJsonString,
} from "@bufbuild/protobuf";
import { STREAM_CLOSE } from "../../../contracts/app-streams.ts";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";

export type Frame = string | ArrayBuffer;

/** A refusal after which the stream cannot go on. */
export class Hangup extends Refusal {
  readonly closeCode: number;

  constructor(closeCode: number, code: string, message: string, status = 400) {
    super(code, message, { status });
    this.closeCode = closeCode;
  }
}

export const malformed = (message: string): Hangup => new Hangup(STREAM_CLOSE.malformed, "MALFORMED_FRAME", message);

export function decode<Schema extends DescMessage>(schema: Schema, frame: Frame): MessageShape<Schema> {
  const isText = typeof frame === "string";
  if ((isText ? Buffer.byteLength(frame) : frame.byteLength) > LIMITS.streamFrameBytes) {
    const message = `A frame holds at most ${formatBytes(LIMITS.streamFrameBytes)}. Send less at a time.`;
    throw new Hangup(STREAM_CLOSE.tooLarge, "FRAME_TOO_LARGE", message, 413);
  }
  try {
    return isText ? fromJsonString(schema, frame) : fromBinary(schema, new Uint8Array(frame));
  } catch (error) {
    const cause = error instanceof Error ? error.message.slice(0, 200).toWellFormed() : "";
    throw malformed(
      `A ${isText ? "text" : "binary"} frame must be one ${schema.name} in ${isText ? "JSON" : "protobuf"}: ${cause}`,
    );
  }
}

export function encode<Schema extends DescMessage>(
  schema: Schema,
  fields: MessageInitShape<Schema>,
  isText: boolean,
): string | Uint8Array {
  const message = create(schema, fields);
  return isText ? toJsonString(schema, message) : toBinary(schema, message);
}
