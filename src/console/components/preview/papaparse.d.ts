// The published types would bring Node's globals into the browser's type check.
declare module "papaparse" {
  const Papa: {
    parse(
      text: string,
      options: { delimiter: string; newline: "\n"; preview: number; skipEmptyLines: "greedy" },
    ): { data: string[][] };
  };
  export default Papa;
}
