{{- if .Values.backup.enabled }}
{{- $name := printf "%s-backup" (include "fieldcast.name" .) }}
apiVersion: batch/v1
kind: CronJob
metadata:
  name: {{ $name }}
  labels: {{- include "fieldcast.labels" . | nindent 4 }}
spec:
  schedule: {{ .Values.backup.schedule | quote }}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        metadata:
          # No service selects it.
          labels: { app.kubernetes.io/name: fieldcast-backup, app.kubernetes.io/instance: {{ .Release.Name | quote }} }
        spec:
          {{- include "fieldcast.pod" . | nindent 10 }}
          restartPolicy: Never
          nodeSelector: {{ toJson .Values.nodeSelector }}
          tolerations: {{ toJson .Values.tolerations }}
          containers:
            - name: backup
              {{- include "fieldcast.container" . | nindent 14 }}
              command: [sh, -c, 'exec fieldcast backup "/backups/`date -u +%A`.tar"']
              env:
                - { name: FIELDCAST_URL, value: "http://{{ include "fieldcast.name" . }}:{{ .Values.service.port }}" }
                - name: FIELDCAST_KEY
                  valueFrom: { secretKeyRef: { name: {{ .Values.existingSecret | quote }}, key: FIELDCAST_ADMIN_KEY } }
              resources: {{ toJson .Values.backup.resources }}
              volumeMounts: [{ name: backups, mountPath: /backups }]
          volumes:
            - name: backups
              persistentVolumeClaim: { claimName: {{ .Values.backup.existingClaim | default $name | quote }} }
{{- if not .Values.backup.existingClaim }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ $name }}
  labels: {{- include "fieldcast.labels" . | nindent 4 }}
  annotations: { helm.sh/resource-policy: keep }
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.backup.storageClassName }}
  storageClassName: {{ . | quote }}
  {{- end }}
  resources: { requests: { storage: {{ .Values.backup.size | quote }} } }
{{- end }}
{{- end }}
