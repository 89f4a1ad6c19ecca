import { SCOPE_DESCRIPTIONS, SCOPES } from "../../../contracts/scopes.ts";
import { Avatar } from "../../components/avatar.tsx";
import { Badge } from "../../components/states.tsx";
import { formatDate } from "../../format.ts";
import type { Webapp } from "./list.tsx";

function Access({ webapp }: { webapp: Webapp }) {
  const scopes = SCOPES.filter((scope) => webapp.allowedOperations.includes(scope));
  // A public webapp has no API, whatever its scopes.
  if (webapp.isPublic || scopes.length === 0) return <p class="access muted">No access to workspace data</p>;
  return (
    <details class="access">
      <summary>What it can do as you</summary>
      <ul>
        {scopes.map((scope) => (
          <li key={scope}>{SCOPE_DESCRIPTIONS[scope]}</li>
        ))}
      </ul>
    </details>
  );
}

export function WebappCard({ webapp }: { webapp: Webapp }) {
  const { name, description, icon, url, isPublic, updatedAt } = webapp;
  return (
    <li class="card webapp">
      <div class="identity">
        <Avatar name={name} image={icon} />
        <div>
          <h3>
            <a href={url}>{name}</a>
          </h3>
          <p class="host muted">{new URL(url).host}</p>
        </div>
        {description && <p class="description">{description}</p>}
      </div>
      <p class="spread">
        {isPublic ? <Badge tone="warning">Public</Badge> : <Badge>Private</Badge>}
        <small>Updated {formatDate(updatedAt)}</small>
      </p>
      <Access webapp={webapp} />
    </li>
  );
}
