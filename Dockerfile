ARG NODE=node:20-bookworm-slim

# From its makers, for a container that runs alone.
FROM nats:2.14-alpine AS nats

# The source with everything installed, for the tests and for packing.
FROM $NODE AS checkout
WORKDIR /fieldcast
COPY . .
RUN npm run setup

FROM checkout AS packages
RUN npm run pack -- /packages

# The server, and every command.
FROM $NODE AS product
RUN apt-get update && apt-get install -y --no-install-recommends ffmpeg && rm -rf /var/lib/apt/lists/*
RUN --mount=from=packages,source=/packages,target=/packages \
    ONNXRUNTIME_NODE_INSTALL=skip npm install --global /packages/fieldcast-[0-9]*.tgz && npm cache clean --force
COPY --from=nats /usr/local/bin/nats-server /usr/local/bin/
RUN install -d -o node -g node /data
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
ENV FIELDCAST_HOST=0.0.0.0 FIELDCAST_DATA_DIR=/data
EXPOSE 8080
HEALTHCHECK --timeout=15s --start-period=2m CMD ["fieldcast", "health"]
ENTRYPOINT ["fieldcast"]
CMD ["serve"]
