/**
 * Starts the project's own Vite server in this process, and gives the entry's address for `devEntry`.
 *
 * @param options.entry From the server's root, such as `ui/main.ts`.
 */
export declare function serveViteEntry({ entry, projectDir }: {
    entry: string;
    projectDir?: string;
}): Promise<string>;
