{{/* Short enough for a CronJob's name, with its ending. */}}
{{- define "fieldcast.name" -}}
{{- ternary .Release.Name (printf "%s-fieldcast" .Release.Name) (contains "fieldcast" .Release.Name) | trunc 40 | trimSuffix "-" -}}
{{- end -}}

{{- define "fieldcast.selector" -}}
app.kubernetes.io/name: fieldcast
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "fieldcast.labels" -}}
{{ include "fieldcast.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{/* What every pod's spec has. */}}
{{- define "fieldcast.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
{{- with .Values.imagePullSecrets }}
imagePullSecrets: {{ toJson . }}
{{- end }}
securityContext:
  runAsNonRoot: true
  seccompProfile: { type: RuntimeDefault }
  {{- with .Values.account }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end -}}

{{/* What every container has. */}}
{{- define "fieldcast.container" -}}
image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion | toString) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end -}}

{{/* The variables that are no secret, as JSON. Helm would print a large number as 1e+09, and a map in Go's way. */}}
{{- define "fieldcast.settings" -}}
{{- $all := dict "FIELDCAST_HOST" "0.0.0.0" "FIELDCAST_PORT" "8080" "FIELDCAST_DATA_DIR" "/data" "FIELDCAST_REPLICAS" (toString .Values.logReplicas) -}}
{{- $_ := set $all "S3_ENDPOINT" (required "s3.endpoint is needed, since pods share no folder" .Values.s3.endpoint) -}}
{{- $_ = set $all "S3_BUCKET" (required "s3.bucket is needed" .Values.s3.bucket) -}}
{{- $_ = set $all "S3_REGION" .Values.s3.region -}}
{{- if .Values.ingress.enabled -}}
{{- $_ = set $all "FIELDCAST_PUBLIC_URL" (printf "https://%s" .Values.ingress.host) -}}
{{- $_ = set $all "FIELDCAST_PROXY_HOPS" "1" -}}
{{- end -}}
{{- range $name, $value := .Values.settings -}}
{{- $_ = set $all $name (ternary $value (toJson $value) (kindIs "string" $value)) -}}
{{- end -}}
{{- toJson $all -}}
{{- end -}}
