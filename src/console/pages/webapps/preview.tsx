import { ExternalLink, RotateCw, Smartphone } from "lucide-preact";
import { useState } from "preact/hooks";
import { Button, LinkButton } from "../../components/button.tsx";
import { CopyButton } from "../../components/copy.tsx";
import { WebappFrame } from "../../components/webapp-frame.tsx";

/** A frame with a small browser's bar. The bar is about `src`, even if the frame shows the same files from `shown`. */
export function Preview({ src, shown = src, revision }: { src: string; shown?: string; revision?: string | number }) {
  const [reloads, setReloads] = useState(0);
  const [isNarrow, setNarrow] = useState(false);
  return (
    <div class="preview" data-narrow={isNarrow}>
      <div class="pane-bar">
        <Button
          kind="quiet"
          isSmall
          icon={RotateCw}
          label="Reload the preview"
          onClick={() => setReloads(reloads + 1)}
        />
        <small class="address clipped">{src.replace(/^https?:\/\/|\/$/g, "")}</small>
        <CopyButton text={src} what="the address" />
        <Button
          kind="quiet"
          isSmall
          icon={Smartphone}
          label="Phone width"
          isPressed={isNarrow}
          onClick={() => setNarrow(!isNarrow)}
        />
        <LinkButton kind="quiet" isSmall icon={ExternalLink} label="Open in a new tab" href={src} inNewTab />
      </div>
      <WebappFrame src={shown} title="Preview" revision={`${revision} ${reloads}`} />
    </div>
  );
}
