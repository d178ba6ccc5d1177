# Scrapes one server on this machine. The file fieldcast.key, beside this one, holds an analyst's key.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
alerting:
  alertmanagers: [{ static_configs: [{ targets: ["127.0.0.1:9093"] }] }]
scrape_configs:
  - job_name: fieldcast
    authorization:
      credentials_file: fieldcast.key
    static_configs:
      - targets: ["127.0.0.1:8080"]
