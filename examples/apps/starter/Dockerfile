# Run "npm run build" first. The image holds the app's key, so push it only to a private registry.
ARG BASE_IMAGE=node:24-slim
FROM ${BASE_IMAGE}
ENV NODE_ENV=production
WORKDIR /app
COPY --chown=1000:1000 . .
USER 1000:1000
ENTRYPOINT ["node", "dist/backend/index.js"]
