import type { CallToolResult, McpServer } from "@modelcontextprotocol/server";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { version } from "../../package.json";
import { LIMITS } from "../contracts/limits.ts";
import type { Context } from "../core/context.ts";
import { disclose } from "../core/failures.ts";
import { helpTools } from "./help-tools.ts";
import { readingTools } from "./reading-tools.ts";
import type { Tool } from "./tool.ts";
import { writingTools } from "./writing-tools.ts";

const TOOLS = [...writingTools, ...readingTools, ...helpTools];

const INSTRUCTIONS = `Veranda hosts a folder of HTML as a private site, whose JavaScript reaches its workspace's files, \
tables, datasets and pipelines through GraphQL. To build one: find the slug with list_workspaces, read \
get_help_or_doc(topic="schema") for the scopes that you need, pass each operation through check_webapp_query, then call \
create_static_webapp and give the user its url.`;

async function call(tool: Tool, ctx: Context, args: unknown): Promise<CallToolResult> {
  const result = await tool.run(ctx, args).catch((error) => {
    const { message, code } = disclose(error, ctx.requestId);
    return { success: false, errors: [code], error: message };
  });
  return { content: [{ type: "text", text: JSON.stringify(result) }], isError: "success" in result && !result.success };
}

function withTools(server: McpServer, ctx: Context): McpServer {
  for (const tool of TOOLS) {
    const { name, title, description, effect } = tool;
    const inputSchema = toStandardJsonSchema(tool.inputSchema);
    const annotations = {
      readOnlyHint: effect === "reads",
      destructiveHint: effect === "replaces",
      openWorldHint: false,
    };
    server.registerTool(name, { title, description, inputSchema, annotations }, (args) => call(tool, ctx, args));
  }
  return server;
}

/** Nothing outlives the request: there is no session, and no stream to listen on, since the tools never change. */
export async function serveMcp(ctx: Context, request: Request): Promise<Response> {
  const sdk = await import("./sdk.ts");
  const about = { name: "veranda", title: "Veranda", version };
  const offer = { instructions: INSTRUCTIONS, capabilities: { tools: { listChanged: false } } };
  const limits = { maxRequestBodySize: LIMITS.graphqlBodyBytes, maxSubscriptions: 0 };
  return sdk.createMcpHandler(() => withTools(new sdk.McpServer(about, offer), ctx), limits).fetch(request);
}
