# Values for NATS's own chart, nats/nats 1 or 2, under which an answered command is on disk. They need a Secret and a
# ConfigMap, which the manual's page "Kubernetes" makes.
fullnameOverride: nats

config:
  cluster:
    enabled: true
    replicas: 3
    merge:
      # A silent peer is given up before its replacement is elected.
      ping_interval: 1s
      ping_max: 2
  jetstream:
    enabled: true
    fileStore:
      pvc: { size: 500Gi }
    merge:
      # By default NATS acknowledges first and syncs every two minutes.
      sync_interval: always
  merge:
    authorization: { user: fieldcast, password: << $NATS_PASSWORD >> }

container:
  image: { tag: 2.14-alpine }
  env:
    NATS_PASSWORD:
      valueFrom: { secretKeyRef: { name: nats-password, key: password } }
  # The script keeps full disks from costing the log.
  merge:
    command: [sh, /opt/fieldcast/run-nats.sh, /data, nats-server]
  patch:
    - { op: add, path: /volumeMounts/-, value: { name: run-nats, mountPath: /opt/fieldcast } }

podTemplate:
  # Two copies on one machine are lost together.
  topologySpreadConstraints:
    kubernetes.io/hostname: { maxSkew: 1, whenUnsatisfiable: DoNotSchedule }
  # The script could not end NATS if that were process 1.
  merge:
    spec: { shareProcessNamespace: true }
  patch:
    - { op: add, path: /spec/volumes/-, value: { name: run-nats, configMap: { name: run-nats } } }

natsBox: { enabled: false }
