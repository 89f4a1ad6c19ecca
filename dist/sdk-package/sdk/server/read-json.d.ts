/** A request's body as JSON, not checked further. It answers 400 for other text, and 413 past `mostBytes`. */
export declare function readJson(request: Request, mostBytes?: number): Promise<unknown>;
