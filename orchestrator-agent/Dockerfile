# Run `npm run build:agent` first.
FROM node:24-slim
COPY dist/veranda-agent.mjs /opt/veranda/
USER node
HEALTHCHECK --interval=60s CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.VERANDA_AGENT_PORT || 9464}/health`).then((r) => process.exit(r.ok ? 0 : 1))"]
CMD ["node", "/opt/veranda/veranda-agent.mjs"]
