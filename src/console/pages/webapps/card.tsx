import { ExternalLink } from "lucide-preact";
import { Avatar } from "../../components/avatar.tsx";
import { LinkButton } from "../../components/button.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { FavoriteButton } from "./favorite.tsx";
import type { Listed } from "./list.tsx";
import { VisibilityBadge } from "./visibility-badge.tsx";
import { pageOf } from "./webapp.ts";

export function WebappCard({ webapp, onChanged }: { webapp: Listed; onChanged(): void }) {
  const { name, description, icon, url, isPublic, updatedAt } = webapp;
  return (
    <li class="card webapp">
      <div class="identity">
        <Avatar name={name} image={icon} />
        <div>
          <h3>
            <a href={pageOf(webapp)}>{name}</a>
          </h3>
          <small class="host clipped">{new URL(url).host}</small>
        </div>
        <FavoriteButton webapp={webapp} onChanged={onChanged} />
        {description && <p class="description muted">{description}</p>}
      </div>
      <div class="card-foot">
        <VisibilityBadge isPublic={isPublic} />
        <small class="clipped">
          <span class="unseen">Updated </span>
          <RelativeTime at={updatedAt} />
        </small>
        <LinkButton isSmall icon={ExternalLink} href={url} label={`Open ${name}`} inNewTab>
          Open
        </LinkButton>
      </div>
    </li>
  );
}
