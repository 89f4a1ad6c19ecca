import * as v from "valibot";
export interface FieldProblem {
    /** A setting's key, or a path such as `settings.0.type`. */
    field: string;
    message: string;
}
export declare function isRecord(value: unknown): value is Record<string, unknown>;
export declare const folded: (name: string) => string;
/**
 * An object whose property names may be in any letter case, with or without "_" and "-". Null counts as absent.
 *
 * @param options.isClosed Refuses properties that are not among the entries, instead of dropping them.
 */
export declare function lenientObject<const Entries extends v.ObjectEntries>(entries: Entries, { aliases, isClosed }?: {
    aliases?: Record<string, keyof Entries & string>;
    isClosed?: boolean;
}): v.SchemaWithPipe<readonly [v.CustomSchema<Record<string, unknown>, v.ErrorMessage<v.CustomIssue> | undefined>, v.RawTransformAction<Record<string, unknown>, Record<string, unknown>>, v.ObjectSchema<Entries, "is required">]>;
/** A list, which may also be written as an object. `fromEntry` makes an item of each of its properties. */
export declare function listOf<const Item extends v.GenericSchema>(item: Item, most: number, fromEntry: (name: string, value: unknown) => unknown): v.SchemaWithPipe<readonly [v.UnknownSchema, v.TransformAction<unknown, unknown>, v.ArraySchema<v.UnknownSchema, "must be a list">, v.MaxLengthAction<unknown[], number, `holds at most ${number} items`>, v.ArraySchema<Item, undefined>]>;
/** Refuses each item of a list whose `property` an earlier item has too. */
export declare function distinct<Item extends object>(property: keyof Item & string): v.CheckItemsAction<Item[], string>;
export declare const textOf: (length: number) => v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>;
export declare const shaped: (pattern: RegExp, length: number, rule: string) => v.SchemaWithPipe<readonly [v.SchemaWithPipe<readonly [v.StringSchema<"must be text">, v.MaxLengthAction<string, number, `is over ${number} characters`>]>, v.TrimAction, v.RegexAction<string, string>]>;
export declare const flag: v.BooleanSchema<"must be true or false">;
export declare function wholeNumber(least: number, most: number): v.SchemaWithPipe<readonly [v.NumberSchema<string>, v.IntegerAction<number, string>, v.MinValueAction<number, number, string>, v.MaxValueAction<number, number, string>]>;
