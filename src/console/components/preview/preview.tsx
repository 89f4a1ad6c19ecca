import { File } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLoad } from "../../api/hooks.ts";
import { Empty, Loaded, Notice } from "../states.tsx";
import { kindOf } from "./kinds.ts";
import { TextPreview } from "./text.tsx";

interface PreviewProps {
  name: string;
  contentType: string | null;
  size: number;
  /** Makes a signed URL that a browser shows rather than saves. */
  locate(): Promise<string | null | undefined>;
}

const TEXT_BYTES = 512 * 1024;

async function readStart(url: string): Promise<Uint8Array> {
  const response = await fetch(url, { headers: { Range: `bytes=0-${TEXT_BYTES - 1}` } }).catch(() => undefined);
  if (!response?.ok) throw new Error("The file could not be read. Check your connection, and try again.");
  return new Uint8Array(await response.arrayBuffer());
}

function Picture({ url, name }: { url: string; name: string }) {
  const [isBroken, setBroken] = useState(false);
  if (isBroken) return <Notice tone="warning">The browser cannot show this image. Download it instead.</Notice>;
  return (
    <div class="file-picture">
      <img src={url} alt={name} onError={() => setBroken(true)} />
    </div>
  );
}

/** Give it a new `key` when the file changes. */
export function FilePreview({ name, contentType, size, locate }: PreviewProps) {
  const kind = kindOf(name, contentType);
  const load = useLoad(async () => {
    if (size === 0) return null;
    const url = await locate();
    if (!url) throw new Error("This file has no content yet, or was deleted.");
    return { url, bytes: kind === "sheet" || kind === "other" ? await readStart(url) : undefined };
  });

  return (
    <Loaded load={load}>
      {(found) => {
        if (!found) return <Empty icon={File} title="This file is empty" />;
        const { url, bytes } = found;
        if (bytes) return <TextPreview bytes={bytes} isCut={size > bytes.length} isSheet={kind === "sheet"} />;
        if (kind === "image") return <Picture url={url} name={name} />;
        // A browser's PDF viewer does not start in a sandbox. The storage host sandboxes every other type itself.
        const sandbox = kind === "pdf" ? undefined : "allow-scripts";
        return <iframe class="file-frame" title={`Preview of ${name}`} src={url} sandbox={sandbox} />;
      }}
    </Loaded>
  );
}
