import { consoleUrl, createWorkspace } from "../support/index.ts";
import { veranda } from "../support/veranda-process.ts";

export const lastLine = ({ stdout }: { stdout: string }) => stdout.trim().split("\n").at(-1);

/** A new workspace, and the real command with its editor's token. Changes to `env` apply to later runs. */
export async function deployer() {
  const workspace = await createWorkspace();
  const { generateWorkspaceToken } = await workspace.editor.gql(
    "mutation ($slug: String!) { generateWorkspaceToken(input: { slug: $slug }) { token id } }",
    { slug: workspace.slug },
  );
  const env = { VERANDA_URL: consoleUrl(), VERANDA_TOKEN: generateWorkspaceToken.token };
  return {
    workspace,
    env,
    tokenId: generateWorkspaceToken.id,
    /** A `--name` among `args` wins, as it comes last. */
    deploy: (...args: string[]) => veranda(["deploy", "--name", "Site", ...args], { env }).ended,
    async webapps() {
      const { webapps } = await workspace.editor.gql(
        "{ webapps { items { name description isPublic allowedOperations versions { items { message } } } } }",
      );
      return webapps.items;
    },
  };
}
