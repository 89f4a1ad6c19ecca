import { mutate } from "../../api/mutate.ts";
import { Copyable, Secret } from "../../components/copy.tsx";
import { RevealDialog } from "../../components/dialog-button.tsx";
import { Field } from "../../components/fields.tsx";

const CREATE = /* GraphQL */ `mutation CreateNode($input: CreateNodeInput!) { createNode(input: $input) { success message token } }`;

function Steps({ token }: { token: string }) {
  return (
    <ol class="setup-steps">
      <li>
        <p>
          On the Docker host, save this as <code>agent.env</code>.
        </p>
        <Secret text={`VERANDA_URL=${location.origin}\nVERANDA_NODE_TOKEN=${token}`} what="the token" />
      </li>
      <li>
        <p>
          Build the agent in Veranda's folder, and copy <code>orchestrator-agent/dist/veranda-agent.mjs</code> to the
          host.
        </p>
        <Copyable text="npm run build:agent" what="the build command" />
      </li>
      <li>
        <p>Start it with Node 24. The node then shows as online.</p>
        <Copyable text="node --env-file=agent.env veranda-agent.mjs" what="the start command" />
      </li>
    </ol>
  );
}

export function NewNodeDialog({ onDone, onClose }: { onDone(): void; onClose(): void }) {
  async function create(field: (name: string) => string) {
    const { token } = await mutate(CREATE, { name: field("title") });
    onDone();
    return { title: `Connect ${field("title")}`, body: <Steps token={token ?? ""} /> };
  }
  return (
    <RevealDialog
      title="New node"
      lead="Give each Docker host a node of its own."
      action="Create node"
      onSubmit={create}
      onClose={onClose}
    >
      <Field label="Name" name="title" />
    </RevealDialog>
  );
}
