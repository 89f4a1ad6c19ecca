import { useEffect, useState } from "preact/hooks";
import { formatDateTime, formatRelative } from "../format.ts";

/** "5 minutes ago", kept up to date, with the exact time as its tooltip. */
export function RelativeTime({ at }: { at: string }) {
  const [, setTick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTick((tick) => tick + 1), 30_000);
    return () => clearInterval(timer);
  }, []);
  return (
    <time dateTime={at} title={formatDateTime(at)}>
      {formatRelative(at)}
    </time>
  );
}
