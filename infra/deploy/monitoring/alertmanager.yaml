# run-alertmanager.sh adds where the alerts go, at the end.
route:
  receiver: people
  # One message for an alert, however many processes or agents have it.
  group_by: [alertname]
  group_wait: 10s
  group_interval: 5m
  repeat_interval: 4h

inhibit_rules:
  # Without the log, these only follow.
  - source_matchers: ['alertname =~ "FieldcastLog(Unreachable|Damaged)"']
    target_matchers: ['alertname =~ "Fieldcast(RequestsFailing|ReadModelsStuck|InstructionsWaiting|AgentGone)"']

receivers:
  - name: people
