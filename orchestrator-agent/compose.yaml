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
    logging:
      driver: json-file
      options: { max-size: 10m, max-file: "3" }
