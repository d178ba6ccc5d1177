#!/bin/sh
# Prints new secrets for compose.yaml's .env. Each begins with a letter, or NATS might read it as a number.
set -eu
for name in NATS_PASSWORD POSTGRES_PASSWORD S3_ACCESS_KEY S3_SECRET_KEY GRAFANA_PASSWORD \
  FIELDCAST_ADMIN_KEY FIELDCAST_SECRET_KEY; do
  echo "$name=x$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"
done
