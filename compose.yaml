# PREMIA_PASSWORD=… docker compose up --wait --scale worker=2
x-premia: &premia
  build: .
  init: true
  restart: unless-stopped
  depends_on: [redis]
  volumes: ["uploads:/var/lib/premia"]
  environment:
    PREMIA_REDIS_URL: redis://redis:6379/0
    # The server insists on the password. If Compose did, `down` and `logs` would need it too.
    PREMIA_PASSWORD: ${PREMIA_PASSWORD:-}
    PREMIA_REQUIRE_PASSWORD: "1"
    PREMIA_HOSTS: ${PREMIA_HOSTS:-localhost}
    PREMIA_PUBLIC_URL: ${PREMIA_PUBLIC_URL:-}
    PREMIA_PREFIX: ${PREMIA_PREFIX:-}
    PREMIA_PROXIES: ${PREMIA_PROXIES:-1} # the reverse proxy in front of the port below
    # Limits such as PREMIA_STORAGE_MEGABYTES go here, so that web and worker agree on them.

services:
  web:
    <<: *premia
    ports: ["127.0.0.1:8050:8050"] # for a reverse proxy on this machine
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import os, requests;
          auth = (b"", os.environb[b"PREMIA_PASSWORD"]);
          requests.get("http://127.0.0.1:8050/health", auth=auth, timeout=5).raise_for_status()
      start_period: 60s

  worker:
    <<: *premia
    command: [premia, worker]

  # It holds nothing that cannot be computed again, and evicts only results.
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]

volumes:
  uploads:
