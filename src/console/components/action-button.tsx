import { useAction } from "../api/hooks.ts";
import { Button, type ButtonLook } from "./button.tsx";
import { toast, toastFailure } from "./toast.tsx";

interface ActionButtonProps extends ButtonLook {
  /** What it throws is shown as a toast. */
  run(): Promise<unknown>;
  /** The toast after a success. */
  done?: string;
  isPressed?: boolean;
}

export function ActionButton({ run, done, ...look }: ActionButtonProps) {
  const action = useAction();
  const work = () => run().then(() => void (done && toast(done)), toastFailure);
  return <Button {...look} isBusy={action.isBusy} onClick={() => action.run(work)} />;
}
