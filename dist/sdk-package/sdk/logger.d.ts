export type LogFields = Record<string, unknown>;
export type LogLevel = "debug" | "info" | "warn" | "error";
export type Logger = Record<LogLevel, (message: string, fields?: LogFields) => void>;
/** The values that the log must not show, wherever in a line they stand. */
export declare class Secrets {
    #private;
    add(value: unknown): void;
    hideIn(text: string): string;
    /** A copy that JSON can hold. */
    shown(value: unknown, depth?: number): unknown;
}
export interface LoggerOptions {
    level: string | undefined;
    isJson: boolean;
    secrets: Secrets;
    write(line: string): void;
}
export declare function createLogger({ level: given, isJson, secrets, write }: LoggerOptions): Logger;
