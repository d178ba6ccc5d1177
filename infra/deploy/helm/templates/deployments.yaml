{{- $name := include "fieldcast.name" . }}
{{- $secret := required "existingSecret is needed" .Values.existingSecret }}
{{- range $component, $own := .Values.deployments }}
{{- if $own }}
{{- $isGateway := or (has "gateway" $own.roles) (has "all" $own.roles) }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}-{{ $component }}
  labels: {{- include "fieldcast.labels" $ | nindent 4 }}
spec:
  replicas: {{ ternary $own.replicas 2 (hasKey $own "replicas") }}
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      {{- include "fieldcast.selector" $ | nindent 6 }}
      app.kubernetes.io/component: {{ $component }}
  template:
    metadata:
      labels:
        {{- include "fieldcast.labels" $ | nindent 8 }}
        app.kubernetes.io/component: {{ $component }}
        fieldcast/serves: {{ ternary "routes" "metrics" $isGateway }}
      annotations: {{ toJson $.Values.podAnnotations }}
    spec:
      {{- include "fieldcast.pod" $ | nindent 6 }}
      terminationGracePeriodSeconds: 60
      nodeSelector: {{ toJson ($own.nodeSelector | default $.Values.nodeSelector) }}
      tolerations: {{ toJson ($own.tolerations | default $.Values.tolerations) }}
      affinity: {{ toJson ($own.affinity | default $.Values.affinity) }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "fieldcast.selector" $ | nindent 14 }}
              app.kubernetes.io/component: {{ $component }}
      containers:
        - name: fieldcast
          {{- include "fieldcast.container" $ | nindent 10 }}
          command: [fieldcast]
          args: [serve, --roles, {{ required (printf "deployments.%s needs roles" $component) (join "," $own.roles) | quote }}]
          envFrom: [{ secretRef: { name: {{ $secret | quote }} } }]
          env:
            {{- range $variable, $value := include "fieldcast.settings" $ | fromJson }}
            - { name: {{ $variable | quote }}, value: {{ $value | quote }} }
            {{- end }}
            {{- /* Named one by one, so that a pod which lacks one does not start, and make its own in silence. */}}
            {{- range list "NATS_URL" "DATABASE_URL" "S3_ACCESS_KEY" "S3_SECRET_KEY" "FIELDCAST_ADMIN_KEY" "FIELDCAST_SECRET_KEY" }}
            - { name: {{ . }}, valueFrom: { secretKeyRef: { name: {{ $secret | quote }}, key: {{ . }} } } }
            {{- end }}
          ports: [{ name: http, containerPort: 8080 }]
          # A restart mends neither NATS nor Postgres, so only readiness asks about them.
          startupProbe:
            httpGet: { path: /status, port: http }
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: { path: /status, port: http }
            timeoutSeconds: 10
            failureThreshold: 6
          # It takes longer to fail than NATS takes to elect a leader, or all gateways would be dropped at once.
          readinessProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 4
            failureThreshold: 4
          {{- if $isGateway }}
          # It serves on until the ingress has heard that it is going.
          lifecycle:
            preStop: { exec: { command: [sleep, "5"] } }
          {{- end }}
          resources: {{ toJson ($own.resources | default dict) }}
          volumeMounts: {{ concat (list (dict "name" "data" "mountPath" "/data") (dict "name" "tmp" "mountPath" "/tmp")) $.Values.extraVolumeMounts | toJson }}
      {{- /* Helm merges a user's volume into the default one. */}}
      {{- $data := omit $.Values.dataVolume "emptyDir" | default $.Values.dataVolume }}
      volumes: {{ concat (list (merge (dict "name" "data") $data) (dict "name" "tmp" "emptyDir" dict)) $.Values.extraVolumes | toJson }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ $name }}-{{ $component }}
  labels: {{- include "fieldcast.labels" $ | nindent 4 }}
spec:
  maxUnavailable: 1
  # While NATS is away no pod is ready, and that must not keep a node from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "fieldcast.selector" $ | nindent 6 }}
      app.kubernetes.io/component: {{ $component }}
{{- end }}
{{- end }}
