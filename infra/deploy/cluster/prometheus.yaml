global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
alerting:
  alertmanagers: [{ static_configs: [{ targets: ["alertmanager:9093"] }] }]
scrape_configs:
  - job_name: fieldcast
    authorization:
      credentials_file: /keys/fieldcast.key
    static_configs:
      - targets:
          - gateway-1:8080
          - gateway-2:8080
          - steerer-1:8080
          - steerer-2:8080
          - projector-1:8080
          - projector-2:8080
          - imager-1:8080
          - imager-2:8080
