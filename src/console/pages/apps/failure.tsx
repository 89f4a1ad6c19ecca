import { TriangleAlert } from "lucide-preact";
import type { LoaderStep } from "../../../contracts/app-ui.ts";
import { Button } from "../../components/button.tsx";
import { Empty } from "../../components/states.tsx";
import type { AppUi } from "./use-app.ts";

export interface Failure {
  step: LoaderStep | "connect";
  /** It may come from the app. */
  message?: string;
}

function adviceFor({ step }: Failure, { isDev, remoteEntry }: AppUi): string {
  if (step === "connect") return "Its host did not answer. Check your connection, and that cookies are allowed there.";
  if (step !== "import") return `It failed in ${step}(). If that happens again, show this to whoever develops it.`;
  return isDev
    ? `It is in development, and loads from ${remoteEntry}. Start that server on this computer.`
    : "Its code did not load. If that happens again, show this to whoever develops it.";
}

export function AppFailure({ failure, ui, onRetry }: { failure: Failure; ui: AppUi; onRetry(): void }) {
  return (
    <div role="alert">
      <Empty icon={TriangleAlert} title="This app did not start">
        <p class="muted">{adviceFor(failure, ui)}</p>
        {failure.message && <code>{failure.message}</code>}
        <Button kind="primary" onClick={onRetry}>
          Try again
        </Button>
      </Empty>
    </div>
  );
}
