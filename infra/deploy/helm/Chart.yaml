apiVersion: v2
name: fieldcast
description: Fieldcast's processes, for a NATS, a Postgres and an S3 store that you run.
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.27.0-0"
