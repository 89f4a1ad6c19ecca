import { useEffect, useState } from "preact/hooks";
import type { Model } from "../../../../contracts/tables/columns.ts";
import { type Answers, type Question, Unanswered } from "../../../../transfer/sheets/questions.ts";
import { type Survey, surveySheet } from "../../../../transfer/sheets/reading.ts";
import { openSheet } from "../../../../transfer/sheets/sheet.ts";
import { fileFromBlob } from "../../../../transfer/source-file.ts";
import { messageOf } from "../../../api/hooks.ts";

interface State {
  survey?: Survey | undefined;
  problem?: string;
  isReading?: boolean;
  /** What had to be asked before the file could be read. It stays, so that the answer can be changed. */
  asked?: Question | undefined;
}

/** Reads all of the file, and again whenever a choice changes what is found in it. */
export function useSurvey(
  file: File,
  model: Model,
  answers: Answers,
  chosen: ReadonlyMap<number, string | null>,
): State {
  const [state, setState] = useState<State>({ isReading: true });
  useEffect(() => {
    const stop = new AbortController();
    const settle = (found: State) => stop.signal.aborted || setState(({ asked }) => ({ asked, ...found }));
    setState((before) => ({ ...before, isReading: true }));
    openSheet(fileFromBlob(file.name, file), model, answers)
      .then((sheet) => surveySheet(sheet, model, chosen, stop.signal))
      .then(
        (survey) => settle({ survey }),
        (error) => settle(error instanceof Unanswered ? { asked: error.question } : { problem: messageOf(error) }),
      );
    return () => stop.abort();
  }, [file, model, answers.encoding, answers.sheet, answers.totals, chosen]);
  return state;
}
