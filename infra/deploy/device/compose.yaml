# A device's services. Put this at /etc/fieldcast/compose.yaml, beside device.conf; docs/device-teams/device-services.md explains it.
# The loader runs Compose from inside its container, so every path here is absolute and the project has a fixed name.
name: fieldcast

services:
  loader:
    image: fieldcast/loader:latest
    # Images come only as signed releases, never from a registry.
    pull_policy: never
    restart: always
    init: true
    # The loopback API is then the device's own, and reaches no network.
    network_mode: host
    environment:
      LOADER_DEV_STAGE: main
      LOADER_COMPOSE_FILE: /etc/fieldcast/compose.yaml
      LOADER_MODEL_DIR: /var/lib/fieldcast/models
      LOADER_DETECTOR_URL: http://127.0.0.1:8080
      LOADER_DOWNLOAD_STATE_DIR: /var/lib/fieldcast/loader
    # Leave this out on a device with no TPM.
    devices:
      - /dev/tpmrm0:/dev/tpmrm0
    volumes:
      - /var/run/docker.sock:/var/run/docker.sock
      # The folder and not the file: the sealed password lies beside device.conf.
      - /etc/fieldcast:/etc/fieldcast
      # The legacy provider's key must not change with the container.
      - /etc/machine-id:/etc/machine-id:ro
      - /var/lib/fieldcast:/var/lib/fieldcast
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8090/health"]
      interval: 10s
      start_period: 60s

  # From the root of a checkout: docker build -t fieldcast/detector:VERSION -t fieldcast/detector:latest .
  detector:
    image: fieldcast/detector:latest
    pull_policy: never
    restart: always
    network_mode: host
    environment:
      FIELDCAST_MODEL: /var/lib/fieldcast/models
      FIELDCAST_LOADER_URL: http://127.0.0.1:8090
      FIELDCAST_DATA_DIR: /data
      FIELDCAST_HOST: 127.0.0.1
    volumes:
      - /var/lib/fieldcast/models:/var/lib/fieldcast/models:ro
      - detector-data:/data
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 10s
      start_period: 60s

volumes:
  detector-data:
