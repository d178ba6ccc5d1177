# The loader's image. From the root of a checkout:
#   docker build -f infra/deploy/device/Dockerfile -t fieldcast/loader:VERSION -t fieldcast/loader:latest .
FROM docker:28-cli AS docker

FROM node:22-bookworm-slim AS build
WORKDIR /opt/fieldcast
COPY package.json pnpm-lock.yaml pnpm-workspace.yaml ./
COPY domain domain
COPY infra infra
COPY projections projections
COPY scripts scripts
COPY services services
RUN node scripts/run.mjs

FROM node:22-bookworm-slim
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates curl libtss2-tcti-device0 tpm2-tools \
  && rm -rf /var/lib/apt/lists/*
COPY --from=docker /usr/local/bin/docker /usr/local/bin/
COPY --from=docker /usr/local/libexec/docker/cli-plugins/docker-compose /usr/local/libexec/docker/cli-plugins/
COPY --from=build /opt/fieldcast /opt/fieldcast
CMD ["node", "/opt/fieldcast/dist/services/cli/main.js", "loader"]
