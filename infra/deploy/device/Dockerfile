# The loader's image. From the root of a checkout:
#   docker build -f infra/deploy/device/Dockerfile -t fieldcast/loader:VERSION -t fieldcast/loader:latest .
FROM docker:28-cli AS docker

FROM node:22-bookworm-slim AS build
WORKDIR /fieldcast
COPY . .
RUN npm run pack -- /packages && npm install --global --prefix /opt/fieldcast /packages/fieldcast-loader-*.tgz

FROM node:22-bookworm-slim
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates curl libtss2-tcti-device0 tpm2-tools \
  && rm -rf /var/lib/apt/lists/*
COPY --from=docker /usr/local/bin/docker /usr/local/bin/
COPY --from=docker /usr/local/libexec/docker/cli-plugins/docker-compose /usr/local/libexec/docker/cli-plugins/
COPY --from=build /opt/fieldcast /opt/fieldcast
CMD ["/opt/fieldcast/bin/fieldcast-loader"]
