import { useEffect, useMemo, useState } from "preact/hooks";
import { quoted } from "../../../../contracts/tables/problems.ts";
import {
  type Destination,
  findDestination,
  type ImportReport,
  importRows,
  obstacleOf,
} from "../../../../transfer/sheets/importing.ts";
import type { Answers } from "../../../../transfer/sheets/questions.ts";
import { openQuestions, type Survey } from "../../../../transfer/sheets/reading.ts";
import { connection } from "../../../api/connection.ts";
import { useAction, useLoad } from "../../../api/hooks.ts";
import { Button } from "../../../components/button.tsx";
import { Dialog } from "../../../components/dialog.tsx";
import { Select } from "../../../components/fields.tsx";
import { Loaded, Notice, Progress } from "../../../components/states.tsx";
import { toast } from "../../../components/toast.tsx";
import { formatCount } from "../../../format.ts";
import type { ImportProps } from "./buttons.tsx";
import { Matching, Preview, ProblemList } from "./import-parts.tsx";
import { useSurvey } from "./use-survey.ts";

interface DialogProps extends ImportProps {
  file: File;
  /** Asks for another file. */
  onChoose(): void;
  onClose(): void;
}

function Steps({ destination, file, onChoose, onClose, onDone }: DialogProps & { destination: Destination }) {
  const { model } = destination;
  const [answers, setAnswers] = useState<Answers>({});
  const [chosen, setChosen] = useState<ReadonlyMap<number, string | null>>(new Map());
  const [report, setReport] = useState<ImportReport>();
  const [share, setShare] = useState(0);
  const { survey, asked, problem, isReading } = useSurvey(file, model, answers, chosen);
  const action = useAction();
  const closing = useMemo(() => new AbortController(), []);
  useEffect(() => () => closing.abort(), []);

  function answer(about: keyof Answers, value: string) {
    setReport(undefined);
    if (about === "sheet") setChosen(new Map());
    setAnswers({ ...answers, [about]: value || undefined });
  }
  function choose(place: number, name: string | null) {
    setReport(undefined);
    setChosen(new Map([...chosen].filter(([, other]) => name === null || other !== name)).set(place, name));
  }
  async function send(survey: Survey) {
    setReport(undefined);
    setShare(0);
    const result = await importRows(destination, survey, answers, { signal: closing.signal, onProgress: setShare });
    if (!result.isImported) return setReport(result);
    toast(`Imported ${formatCount(result.rowCount, "row")}.`);
    onDone();
    onClose();
  }

  const obstacle = problem ?? (survey && obstacleOf(survey));
  const isAnswered = survey && openQuestions(survey, answers).length === 0;
  const unknown =
    survey?.matches.filter(({ leftOut }) => leftOut === "unknown").map(({ header }) => quoted(header)) ?? [];
  return (
    <div class="stack">
      {survey && (
        <p class="muted">
          {formatCount(survey.rowCount, "row")} below the header in row {survey.sheet.headerRow}, read as{" "}
          {survey.sheet.format}.
        </p>
      )}
      {survey && !action.isBusy && <Matching model={model} survey={survey} onChoose={choose} />}
      {unknown.length > 0 && (
        <Notice tone="warning">No field matches {unknown.join(", ")}. Choose one above, or it is left out.</Notice>
      )}
      {[...(asked ? [asked] : []), ...(survey?.questions ?? [])].map(({ about, text, options }) => (
        <Select
          key={about}
          label={text}
          initial={answers[about] ?? ""}
          isDisabled={action.isBusy}
          options={[{ value: "", label: "Choose…" }, ...options]}
          onChange={(value) => answer(about, value)}
        />
      ))}
      {obstacle && <Notice tone="problem">{obstacle}</Notice>}
      {isAnswered && !obstacle && !report && <Preview survey={survey} answers={answers} />}
      {survey && report && <ProblemList report={report} survey={survey} />}
      {isReading && <Progress label="Reading the file" />}
      {action.isBusy &&
        (share < 1 ? <Progress label="Checking the rows" value={share} /> : <Progress label="Adding the rows" />)}
      {action.problem && <Notice tone="problem">{action.problem}</Notice>}
      <div class="form-actions">
        <Button isDisabled={action.isBusy} onClick={onChoose}>
          Choose another file
        </Button>
        <Button
          kind="primary"
          isBusy={action.isBusy}
          isDisabled={!isAnswered || isReading || Boolean(obstacle)}
          onClick={() => survey && action.run(() => send(survey))}
        >
          Import {survey ? formatCount(survey.rowCount, "row") : "rows"}
        </Button>
      </div>
    </div>
  );
}

export function ImportDialog(props: DialogProps) {
  const { workspaceSlug, table, file, onClose } = props;
  const load = useLoad(() => findDestination(connection, workspaceSlug, table));
  return (
    <Dialog
      kind="wide"
      title={`Import ${file.name}`}
      lead={`All of its rows are added to ${table}, or none.`}
      onClose={onClose}
    >
      <Loaded load={load}>{(destination) => <Steps {...props} destination={destination} />}</Loaded>
    </Dialog>
  );
}
