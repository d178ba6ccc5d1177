apiVersion: 1
providers:
  - name: Fieldcast
    type: file
    options:
      path: /etc/fieldcast/dashboards
