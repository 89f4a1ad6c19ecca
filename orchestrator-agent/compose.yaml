name: veranda

services:
  agent:
    build: .
    image: veranda-agent
    restart: unless-stopped
    env_file: agent.env
    # The agent probes apps at their containers' addresses, which the host's network reaches.
    network_mode: host
    volumes:
      - /var/run/docker.sock:/var/run/docker.sock
    group_add:
      - "${DOCKER_GID:?Set DOCKER_GID to the group id of /var/run/docker.sock}"
    read_only: true
    cap_drop: [ALL]
    security_opt: [no-new-privileges]
    logging: &logging
      driver: json-file
      options: { max-size: 10m, max-file: "3" }

  # Brings the API proxy's requests to the agent's ingress, with no port open to the outside. See docs/app-proxy.md.
  tunnel:
    profiles: [tunnel]
    image: cloudflare/cloudflared:${CLOUDFLARED_VERSION:-2026.7.3}
    command: tunnel --no-autoupdate --metrics 127.0.0.1:9466 run
    restart: unless-stopped
    env_file:
      - { path: tunnel.env, required: false }
    network_mode: host
    read_only: true
    cap_drop: [ALL]
    security_opt: [no-new-privileges]
    logging: *logging
