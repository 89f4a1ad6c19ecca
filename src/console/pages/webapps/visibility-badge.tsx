import { Globe, Lock } from "lucide-preact";
import { Badge } from "../../components/states.tsx";

export function VisibilityBadge({ isPublic }: { isPublic: boolean }) {
  return isPublic ? (
    <Badge tone="warning" icon={Globe}>
      Public
    </Badge>
  ) : (
    <Badge icon={Lock}>Private</Badge>
  );
}
