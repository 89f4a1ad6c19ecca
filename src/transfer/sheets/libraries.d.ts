// The published types would bring Node's globals into the browser's type check.
declare module "papaparse" {
  const Papa: {
    parse(
      text: string,
      options: { delimiter: string; newline: "\n"; preview: number; skipEmptyLines: "greedy" },
    ): { data: string[][] };
    /** What its own streams are built on. */
    Parser: new (options: {
      delimiter: string;
      newline: "\n";
    }) => {
      parse(
        text: string,
        baseIndex: number,
        ignoreLastRow: boolean,
      ): { data: string[][]; errors: { row: number }[]; meta: { cursor: number } };
    };
  };
  export default Papa;
}

// It has no types of its own.
declare module "saxen" {
  export class Parser {
    on(event: "openTag", handler: (name: string, attributes: () => Record<string, string>) => void): void;
    on(event: "closeTag" | "cdata" | "text", handler: (text: string) => void): void;
    on(event: "error", handler: (error: Error) => void): void;
    write(xml: string): void;
    end(): void;
  }
}
