# The manual's page "Kubernetes" explains these.

image:
  # Build it from the Dockerfile, and push it to a registry of yours.
  repository: fieldcast
  # The chart's appVersion by default.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# A Secret that you make. It must have NATS_URL, DATABASE_URL, S3_ACCESS_KEY, S3_SECRET_KEY, FIELDCAST_ADMIN_KEY and
# FIELDCAST_SECRET_KEY. Each other key of it becomes a variable too, such as FIELDCAST_NOTIFY_URL.
existingSecret: fieldcast

# Copies of the log. NATS needs as many nodes.
logReplicas: 3

s3:
  endpoint: http://s3:9000
  bucket: fieldcast
  region: us-east-1

# Any other setting that is no secret, by its variable.
settings: {}

# Each becomes a Deployment. Set one to null to leave it out.
deployments:
  gateway:
    roles: [gateway]
    replicas: 2
    resources:
      requests: { cpu: 500m, memory: 512Mi }
      limits: { memory: 2Gi }
  steerer:
    roles: [dispatcher, steering, fleet]
    replicas: 2
    resources:
      requests: { cpu: 100m, memory: 384Mi }
      limits: { memory: 1Gi }
  projector:
    roles: [projector]
    replicas: 2
    resources:
      requests: { cpu: 250m, memory: 512Mi }
      limits: { memory: 1Gi }
  imager:
    roles: [tiler, localizer, detector]
    replicas: 2
    resources:
      requests: { cpu: "1", memory: 1Gi }
      limits: { memory: 4Gi }
  # With AMQP_URL or ESDB_URL in the Secret:
  # bridge: { roles: [rabbitmq, mirror], replicas: 2 }
# Each pod's data folder holds only caches and uploads on their way to S3. Any kind of volume that is its own will do.
dataVolume:
  emptyDir: {}

# For files such as a model, or the certificate of a private authority.
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
# A deployment may have its own of these three.
nodeSelector: {}
tolerations: []
affinity: {}

# Set these to null where the platform chooses them, as OpenShift does.
account:
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000

service:
  type: ClusterIP
  port: 80

ingress:
  enabled: false
  className: ""
  host: fieldcast.example.org
  # The Secret with its certificate. Leave it empty if the controller has one of its own.
  tlsSecret: ""
  # For the controllers that read ingress-nginx's: hold no stream or upload back, and log no URL, which may hold a token.
  annotations:
    nginx.ingress.kubernetes.io/proxy-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-send-timeout: "3600"
    nginx.ingress.kubernetes.io/enable-access-log: "false"

# Writes Monday.tar to Sunday.tar, each in place of the one of a week before.
backup:
  enabled: true
  schedule: "0 12 * * *"
  # With none, the chart makes a claim of this size, and leaves it when it is uninstalled.
  existingClaim: ""
  size: 100Gi
  storageClassName: ""
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 512Mi }
