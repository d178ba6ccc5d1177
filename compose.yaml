# A cluster on one Docker host; docs/operators/cluster.md explains it. The tests run this same file as local processes.
#   sh infra/deploy/cluster/make-secrets.sh > .env && docker compose up -d --build

x-nats: &nats
  image: nats:2.14-alpine
  restart: unless-stopped
  # Process 1 could not be killed by the script.
  init: true
  entrypoint: ["sh", "/etc/fieldcast/run-nats.sh", "/data", "nats-server"]
  command: ["--config", "/etc/fieldcast/nats.conf"]

x-nats-files:
  - &nats-conf ./infra/deploy/cluster/nats.conf:/etc/fieldcast/nats.conf:ro
  - &run-nats ./infra/deploy/cluster/run-nats.sh:/etc/fieldcast/run-nats.sh:ro

x-nats-settings: &nats-settings
  NATS_PASSWORD: ${NATS_PASSWORD:?make .env with make-secrets.sh}

x-settings: &settings
  NATS_URL: nats://fieldcast:${NATS_PASSWORD}@nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
  FIELDCAST_REPLICAS: "3"
  DATABASE_URL: postgres://fieldcast:${POSTGRES_PASSWORD}@postgres:5432/postgres
  S3_ENDPOINT: http://s3:7070
  S3_BUCKET: fieldcast
  S3_ACCESS_KEY: ${S3_ACCESS_KEY}
  S3_SECRET_KEY: ${S3_SECRET_KEY}
  FIELDCAST_ADMIN_KEY: ${FIELDCAST_ADMIN_KEY:?make .env with make-secrets.sh}
  FIELDCAST_SECRET_KEY: ${FIELDCAST_SECRET_KEY:?make .env with make-secrets.sh}
  # The proxy takes three seconds of silence on an agent's stream for a lost gateway.
  FIELDCAST_HEARTBEAT_MS: "1000"
  FIELDCAST_PROXY_HOPS: "1"
  # Docker may hand its own HTTP_PROXY to every container.
  NO_PROXY: s3
  # Each of these may be set in .env.
  FIELDCAST_PREVIOUS_SECRET_KEY: ${FIELDCAST_PREVIOUS_SECRET_KEY:-}
  FIELDCAST_PUBLIC_URL: ${FIELDCAST_PUBLIC_URL:-}
  FIELDCAST_NOTIFY_URL: ${FIELDCAST_NOTIFY_URL:-}
  FIELDCAST_NOTIFY_FORMAT: ${FIELDCAST_NOTIFY_FORMAT:-}
  FIELDCAST_NOTIFY_SECRET: ${FIELDCAST_NOTIFY_SECRET:-}
  FIELDCAST_NOTIFY_SMTP_URL: ${FIELDCAST_NOTIFY_SMTP_URL:-}
  FIELDCAST_NOTIFY_EMAIL_TO: ${FIELDCAST_NOTIFY_EMAIL_TO:-}
  FIELDCAST_NOTIFY_EMAIL_FROM: ${FIELDCAST_NOTIFY_EMAIL_FROM:-}
  FIELDCAST_OIDC_ISSUER: ${FIELDCAST_OIDC_ISSUER:-}
  FIELDCAST_OIDC_CLIENTS: ${FIELDCAST_OIDC_CLIENTS:-}
  FIELDCAST_OIDC_CLIENT_ID: ${FIELDCAST_OIDC_CLIENT_ID:-}
  FIELDCAST_OIDC_CLIENT_SECRET: ${FIELDCAST_OIDC_CLIENT_SECRET:-}
  FIELDCAST_OIDC_GROUPS: ${FIELDCAST_OIDC_GROUPS:-}
  FIELDCAST_OIDC_GROUPS_CLAIM: ${FIELDCAST_OIDC_GROUPS_CLAIM:-}
  FIELDCAST_OIDC_SCOPES: ${FIELDCAST_OIDC_SCOPES:-}

x-fieldcast: &fieldcast
  image: fieldcast
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  environment: *settings
  depends_on: [nats-1, nats-2, nats-3, postgres, s3]

x-gateway: &gateway
  <<: *fieldcast
  command: ["serve", "--roles", "gateway"]

x-steerer: &steerer
  <<: *fieldcast
  command: ["serve", "--roles", "dispatcher,steering,fleet"]

x-projector: &projector
  <<: *fieldcast
  command: ["serve", "--roles", "projector"]

x-imager: &imager
  <<: *fieldcast
  command: ["serve", "--roles", "tiler,localizer,detector"]

services:
  nats-1:
    <<: *nats
    environment:
      <<: *nats-settings
      NODE: nats-1
      ROUTE_A: nats://peer:${NATS_PASSWORD}@nats-2:6222
      ROUTE_B: nats://peer:${NATS_PASSWORD}@nats-3:6222
    volumes: [*nats-conf, *run-nats, "nats-1:/data"]
  nats-2:
    <<: *nats
    environment:
      <<: *nats-settings
      NODE: nats-2
      ROUTE_A: nats://peer:${NATS_PASSWORD}@nats-1:6222
      ROUTE_B: nats://peer:${NATS_PASSWORD}@nats-3:6222
    volumes: [*nats-conf, *run-nats, "nats-2:/data"]
  nats-3:
    <<: *nats
    environment:
      <<: *nats-settings
      NODE: nats-3
      ROUTE_A: nats://peer:${NATS_PASSWORD}@nats-1:6222
      ROUTE_B: nats://peer:${NATS_PASSWORD}@nats-2:6222
    volumes: [*nats-conf, *run-nats, "nats-3:/data"]

  postgres:
    image: postgres:18
    restart: unless-stopped
    # Eight processes have a pool each.
    command: ["postgres", "-c", "max_connections=200"]
    environment:
      POSTGRES_USER: fieldcast
      POSTGRES_DB: postgres
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make .env with make-secrets.sh}
    volumes: ["postgres:/var/lib/postgresql"]

  s3:
    image: versity/versitygw:v1.8.0
    restart: unless-stopped
    # A folder is a bucket.
    entrypoint: ["sh", "-c", "mkdir -p /data/fieldcast && PATH=$$PATH:/app exec versitygw --port :7070 posix /data"]
    environment:
      ROOT_ACCESS_KEY: ${S3_ACCESS_KEY:?make .env with make-secrets.sh}
      ROOT_SECRET_KEY: ${S3_SECRET_KEY:?make .env with make-secrets.sh}
    volumes: ["s3:/data"]

  gateway-1:
    <<: *gateway
    build: { context: ., target: product }
  gateway-2: *gateway
  steerer-1: *steerer
  steerer-2: *steerer
  projector-1: *projector
  projector-2: *projector
  imager-1: *imager
  imager-2: *imager

  proxy:
    image: haproxy:2.6-alpine
    restart: unless-stopped
    ports: ["${FIELDCAST_LISTEN:-127.0.0.1:8080}:8080"]
    volumes: ["./infra/deploy/cluster/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    depends_on: [gateway-1, gateway-2]

  # Makes Prometheus an analyst's key, once.
  metrics-key:
    image: fieldcast
    user: root
    restart: on-failure
    healthcheck: { disable: true }
    entrypoint:
      - sh
      - -c
      - test -s /keys/fieldcast.key || fieldcast keys create --role analyst --name prometheus > /keys/fieldcast.key
    environment:
      FIELDCAST_URL: http://proxy:8080
      NO_PROXY: proxy
      FIELDCAST_KEY: ${FIELDCAST_ADMIN_KEY}
    volumes: ["metrics-key:/keys"]
    depends_on: [proxy]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes:
      - ./infra/deploy/cluster/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./infra/deploy/monitoring/alerts.yaml:/etc/prometheus/alerts.yaml:ro
      - metrics-key:/keys:ro
      - prometheus:/prometheus

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    entrypoint: ["sh", "/etc/fieldcast/run-alertmanager.sh", "/alertmanager", "alertmanager"]
    # Set in .env where the alerts go.
    environment:
      ALERT_WEBHOOK_URL: ${ALERT_WEBHOOK_URL:-}
      ALERT_SLACK_URL: ${ALERT_SLACK_URL:-}
      ALERT_EMAIL_TO: ${ALERT_EMAIL_TO:-}
      ALERT_EMAIL_FROM: ${ALERT_EMAIL_FROM:-}
      ALERT_SMTP_HOST: ${ALERT_SMTP_HOST:-}
      ALERT_SMTP_USER: ${ALERT_SMTP_USER:-}
      ALERT_SMTP_PASSWORD: ${ALERT_SMTP_PASSWORD:-}
    volumes:
      - ./infra/deploy/monitoring/alertmanager.yaml:/etc/fieldcast/alertmanager.yaml:ro
      - ./infra/deploy/monitoring/run-alertmanager.sh:/etc/fieldcast/run-alertmanager.sh:ro
      - alertmanager:/alertmanager

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?make .env with make-secrets.sh}
    volumes:
      - ./infra/deploy/cluster/grafana-source.yaml:/etc/grafana/provisioning/datasources/fieldcast.yaml:ro
      - ./infra/deploy/cluster/grafana-dashboards.yaml:/etc/grafana/provisioning/dashboards/fieldcast.yaml:ro
      - ./infra/deploy/monitoring/dashboard.json:/etc/fieldcast/dashboards/fieldcast.json:ro
      - grafana:/var/lib/grafana

  # docker compose --profile tests run --rm tests. What the tests store stays in the log.
  tests:
    profiles: [tests]
    build: { context: ., target: checkout }
    command: ["npm", "test", "--", "installation"]
    environment:
      FIELDCAST_TEST_URLS: http://proxy:8080,http://gateway-1:8080,http://gateway-2:8080
      FIELDCAST_TEST_KEY: ${FIELDCAST_ADMIN_KEY}
    depends_on: [proxy, steerer-1, projector-1, imager-1]

volumes:
  nats-1:
  nats-2:
  nats-3:
  postgres:
  s3:
  metrics-key:
  prometheus:
  alertmanager:
  grafana:
