import { useEffect, useState } from "preact/hooks";

/** The server's message for each field of a form. After a refusal, the first field at fault gets the focus. */
export function useFieldProblems() {
  const [problems, setProblems] = useState(new Map<string, string>());
  useEffect(() => {
    if (problems.size > 0)
      document.querySelector<HTMLElement>(".value-field:has(.value-problem) :is([name], button)")?.focus();
  }, [problems]);
  return {
    of: (key: string) => problems.get(key),
    /** Throws if there are some, and each has one of the form's `keys`. Else the caller's own message must do. */
    report(found: [key: string, message: string][], keys: string[]) {
      setProblems(new Map(found));
      if (found.length === 0 || !found.every(([key]) => keys.includes(key))) return;
      throw new Error(found.length === 1 ? "Correct the marked field." : `Correct the ${found.length} marked fields.`);
    },
  };
}
