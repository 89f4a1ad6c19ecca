import { Database, Download, File, Link2 } from "lucide-preact";
import { useRef } from "preact/hooks";
import { useLiveLoad, usePolling } from "../../api/live.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { LogBox, Scroller } from "../../components/code-box.tsx";
import { download } from "../../components/download.ts";
import { Section } from "../../components/layout.tsx";
import { Subject } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { Badge } from "../../components/states.tsx";
import { formatBytes } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { datasetHref } from "../datasets/dataset.ts";
import { fileHref } from "../files/operations.ts";
import { loadLog, locateLog, type Run } from "./run.ts";
import { hasEnded } from "./status.tsx";

const TONES = { DEBUG: undefined, INFO: "info", WARNING: "warning", ERROR: "problem", CRITICAL: "problem" } as const;
const LOG_EVERY_MS = 2000;

export function Messages({ run: { messages, status } }: { run: Run }) {
  return (
    <Section title="Messages">
      {messages.length === 0 ? (
        <p class="muted">
          {hasEnded(status) ? "The run reported none." : "What the run reports appears here at once."}
        </p>
      ) : (
        <Scroller label="The run's messages" follows>
          <ul class="run-messages">
            {messages.map(({ message, priority, timestamp }, place) => (
              <li key={place}>
                <small>{timestamp && new Date(timestamp).toLocaleTimeString()}</small>
                <Badge tone={TONES[priority]}>{priority.toLowerCase()}</Badge>
                <span class="prose">{message}</span>
              </li>
            ))}
          </ul>
        </Scroller>
      )}
    </Section>
  );
}

export function Log({ run: { id, status } }: { run: Run }) {
  const load = useLiveLoad(() => loadLog(id), status);
  const isOver = hasEnded(status);
  usePolling(load.reload, isOver || status === "queued" ? undefined : LOG_EVERY_MS);
  // A node that is slow to answer gives null, which must not blank what is there.
  const last = useRef("");
  last.current = load.data ?? last.current;
  const save = isOver && load.data && (
    <ActionButton isSmall icon={Download} label="Download the log" run={() => locateLog(id).then(download)}>
      Download
    </ActionButton>
  );
  return (
    <Section title="Log" actions={save}>
      <Live load={load} feed={{}}>
        {() =>
          last.current ? (
            <LogBox label="The run's log" text={last.current} />
          ) : (
            <p class="muted">{isOver ? "The run printed nothing." : "Nothing printed yet."}</p>
          )
        }
      </Live>
    </Section>
  );
}

export function Outputs({ run: { outputs, datasetVersions } }: { run: Run }) {
  const { slug } = useWorkspace();
  if (outputs.length + datasetVersions.length === 0) return null;
  return (
    <Section title="Outputs">
      <ul class="rows">
        {outputs.map((output, place) => (
          <li key={place}>
            {output.__typename === "BucketObject" ? (
              <Subject
                mark={<File />}
                name={output.key}
                href={fileHref(slug, output.key)}
                detail={output.size !== null && formatBytes(output.size)}
              />
            ) : (
              <Subject
                mark={<Link2 />}
                name={output.title ?? output.kind}
                href={/^https?:\/\//i.test(output.uri) ? output.uri : undefined}
                detail={output.uri}
              />
            )}
          </li>
        ))}
        {datasetVersions.map(({ id, name, dataset }) => (
          <li key={id}>
            <Subject mark={<Database />} name={dataset.name} href={datasetHref(slug, dataset.id, id)} detail={name} />
          </li>
        ))}
      </ul>
    </Section>
  );
}

function showValue(value: unknown): string {
  if (Array.isArray(value)) return value.map(showValue).join(", ");
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return typeof value === "string" ? value : JSON.stringify(value);
}

export function Values({ run: { config, version } }: { run: Run }) {
  const values = Object.entries(config ?? {});
  if (values.length === 0) return null;
  return (
    <Section title="Parameters">
      <dl class="facts">
        {values.map(([code, value]) => (
          <div key={code}>
            <dt>{version?.parameters.find((each) => each.code === code)?.name ?? code}</dt>
            <dd class="prose">{showValue(value)}</dd>
          </div>
        ))}
      </dl>
    </Section>
  );
}
