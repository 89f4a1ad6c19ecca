import { Panel, Porch } from "../components/layout.tsx";

export function NotFoundPage() {
  return (
    <Porch>
      <Panel title="Page not found" lead="Nothing lives at this address. Check it for a typing mistake.">
        <a class="button primary" href="/">
          Go to your webapps
        </a>
      </Panel>
    </Porch>
  );
}
