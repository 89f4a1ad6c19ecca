import { Lock } from "lucide-preact";
import { pathTo } from "../../../contracts/console-paths.ts";
import { LinkButton } from "../../components/button.tsx";
import { Page } from "../../components/layout.tsx";
import { Empty } from "../../components/states.tsx";
import { useWorkspace } from "../../shell/context.ts";

export function AdminsOnly({ title }: { title: string }) {
  const { slug } = useWorkspace();
  return (
    <Page title={title}>
      <Empty icon={Lock} title="For this workspace's admins">
        <p class="muted">Ask one of them if you need something here.</p>
        <LinkButton href={pathTo("/workspaces/:workspace/members", { workspace: slug })}>See the members</LinkButton>
      </Empty>
    </Page>
  );
}
