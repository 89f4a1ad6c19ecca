// Imported on the first MCP request, because the SDK builds all its validators as it loads. This file must import
// nothing else: the bundler wraps whatever it reaches in functions, which the Worker would parse twice at start-up.
export { createMcpHandler, McpServer } from "@modelcontextprotocol/server";
