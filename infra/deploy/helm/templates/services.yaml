apiVersion: v1
kind: Service
metadata:
  name: {{ include "fieldcast.name" . }}
  labels: {{- include "fieldcast.labels" . | nindent 4 }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "fieldcast.selector" . | nindent 4 }}
    fieldcast/serves: routes
  ports: [{ name: http, port: {{ .Values.service.port }}, targetPort: http }]
---
# Its name gives the address of every process, ready or not, for Prometheus.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "fieldcast.name" . }}-processes
  labels: {{- include "fieldcast.labels" . | nindent 4 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "fieldcast.selector" . | nindent 4 }}
  ports: [{ name: http, port: 8080, targetPort: http }]
