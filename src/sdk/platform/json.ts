import { fromJson, type JsonObject, type JsonValue, toJson } from "@bufbuild/protobuf";
import { type Value, ValueSchema } from "@bufbuild/protobuf/wkt";

/** As `JSON.stringify` sees it: a date becomes text, and `undefined` is left out. */
const asJson = (value: unknown): JsonValue => JSON.parse(JSON.stringify(value) ?? "null");

export const toStruct = (value: object) => asJson(value) as JsonObject;
export const toValue = (value: unknown): Value => fromJson(ValueSchema, asJson(value));
export const fromValue = (value: Value | undefined): unknown => (value?.kind.case ? toJson(ValueSchema, value) : null);
