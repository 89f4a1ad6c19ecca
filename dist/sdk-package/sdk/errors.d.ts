export interface FieldProblem {
    /** A setting's key, or a path in the manifest such as `settings.0.type`. */
    field: string;
    message: string;
}
interface Particulars {
    status?: string;
    fields?: FieldProblem[];
    requestId?: string;
    cause?: unknown;
}
/** A refusal of the platform's or the SDK's. Its message names the cause and the fix. */
export declare class VerandaError extends Error {
    readonly name = "VerandaError";
    /** Stable, such as NOT_GRANTED or INVALID_MANIFEST. */
    readonly code: string;
    /** The name of a gRPC status, such as PERMISSION_DENIED. */
    readonly status: string;
    readonly fields: FieldProblem[];
    /** Finds the call in the platform's log. */
    readonly requestId: string | undefined;
    constructor(code: string, message: string, { status, fields, requestId, cause }?: Particulars);
}
/** Thrown from a route, it answers with this status and `{ code, message }`. */
export declare class HttpError extends Error {
    readonly name = "HttpError";
    readonly status: number;
    readonly code: string;
    constructor(status: number, message: string, code?: string);
}
export declare function isPassing(error: unknown): boolean;
export declare function messageOf(error: unknown): string;
export {};
