# Three nodes behind a load balancer, with PostgreSQL and Redis. This file has not been run: see docs/scaling.md.
#   API_KEY=... ENCRYPTION_KEY=... POSTGRES_PASSWORD=... docker compose -f deploy/compose.yaml up --build
x-node: &node
  build: ..
  restart: unless-stopped
  # A drain hands over about three numbers a second.
  stop_grace_period: 6m
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }
  volumes: [media:/media-files]

x-environment: &environment
  API_KEY: ${API_KEY:?}
  ENCRYPTION_KEY: ${ENCRYPTION_KEY:?}
  DATABASE_URL: postgres://wagate@postgres/wagate
  # Outside the URL, where any character will do.
  PGPASSWORD: ${POSTGRES_PASSWORD:?}
  REDIS_URL: redis://redis
  MEDIA_DIR: /media-files
  PUBLIC_URL: ${PUBLIC_URL:-http://localhost:3000}
  TRUST_PROXY: "1"

services:
  node-1:
    <<: *node
    environment: { <<: *environment, NODE_URL: "http://node-1:3000" }
  node-2:
    <<: *node
    environment: { <<: *environment, NODE_URL: "http://node-2:3000" }
  node-3:
    <<: *node
    environment: { <<: *environment, NODE_URL: "http://node-3:3000" }

  balancer:
    image: haproxy:lts
    restart: unless-stopped
    ports: ["3000:3000"]
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment: { POSTGRES_USER: wagate, POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?}" }
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck: { test: pg_isready -h 127.0.0.1 -U wagate, interval: 2s, retries: 30 }

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]

volumes:
  media:
  postgres:
