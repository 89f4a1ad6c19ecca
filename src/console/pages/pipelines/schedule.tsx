import { useState } from "preact/hooks";
import { mutate } from "../../api/mutate.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Button } from "../../components/button.tsx";
import { Field } from "../../components/fields.tsx";
import { Form } from "../../components/form.tsx";
import { Section } from "../../components/layout.tsx";
import { Badge } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { toast } from "../../components/toast.tsx";
import { describeSchedule, nextTimes } from "./cron.ts";
import type { PipelineProps } from "./pipeline.ts";

export const UPDATE_PIPELINE = /* GraphQL */ `mutation UpdatePipeline($input: UpdatePipelineInput!) {
  updatePipeline(input: $input) { success message }
}`;
const PRESETS = {
  Hourly: "0 * * * *",
  Daily: "0 6 * * *",
  Weekdays: "0 6 * * MON-FRI",
  Weekly: "0 6 * * MON",
  Monthly: "0 6 1 * *",
};
const LOCAL_TIME = {
  weekday: "short",
  day: "numeric",
  month: "short",
  year: "numeric",
  hour: "numeric",
  minute: "2-digit",
} as const;

function NextTimes({ schedule, isSaved }: { schedule: string; isSaved: boolean }) {
  const times = nextTimes(schedule, 5);
  const unreadable = schedule
    ? "This names no time yet. Give five fields, such as 30 6 * * MON-FRI, or choose a preset."
    : "It runs only when someone starts it.";
  return (
    <Section
      title="Next runs"
      lead={times.length > 0 && "In your own time zone."}
      actions={!isSaved && <Badge tone="warning">Not saved</Badge>}
    >
      <p role="status">{times.length > 0 ? <b>{describeSchedule(schedule)}</b> : unreadable}</p>
      {times.length > 0 && (
        <ul class="rows">
          {times.map((time) => (
            <li key={time.getTime()} class="spread">
              {time.toLocaleString(undefined, LOCAL_TIME)}
              <small>
                <RelativeTime at={time.toISOString()} />
              </small>
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}

export function ScheduleTab({ pipeline: { id, schedule, permissions }, reload }: PipelineProps) {
  const [typed, setTyped] = useState(schedule ?? "");
  const [filled, setFilled] = useState({ text: typed, count: 0 });
  function fill(text: string) {
    setTyped(text);
    setFilled({ text, count: filled.count + 1 });
  }
  async function save(text: string) {
    await mutate(UPDATE_PIPELINE, { id, schedule: text });
    if (!text) fill("");
    reload();
    toast(text ? "The schedule is saved." : "The schedule is off.");
  }
  const draft = typed.trim().replace(/\s+/g, " ");

  return (
    <div class="halves">
      {permissions.schedule && (
        <Section
          title="Schedule"
          lead="Each run takes the current version, with its default values."
          actions={
            schedule && (
              <ActionButton isSmall run={() => save("")}>
                Turn off
              </ActionButton>
            )
          }
        >
          <Form action="Save schedule" onSubmit={() => save(draft)}>
            <div class="row">
              {Object.entries(PRESETS).map(([name, text]) => (
                <Button key={name} isSmall onClick={() => fill(text)}>
                  {name}
                </Button>
              ))}
            </div>
            <Field
              key={filled.count}
              label="Cron expression"
              initial={filled.text}
              placeholder="30 6 * * MON-FRI"
              hint="Minute, hour, day of the month, month and weekday, in UTC."
              onChange={setTyped}
            />
          </Form>
        </Section>
      )}
      <NextTimes schedule={draft} isSaved={draft === (schedule ?? "")} />
    </div>
  );
}
