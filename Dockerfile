ARG NODE=node:20-bookworm-slim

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
RUN install -d -o node -g node /data
USER node
ENV FIELDCAST_HOST=0.0.0.0 FIELDCAST_DATA_DIR=/data
EXPOSE 8080
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:8080/health').then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["fieldcast"]
CMD ["serve"]
