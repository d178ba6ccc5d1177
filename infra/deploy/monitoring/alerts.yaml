# For Prometheus's rule_files. The scrape job must be named fieldcast. docs/operators/monitoring.md says what to do about each.
groups:
  - name: fieldcast
    rules:
      - alert: FieldcastProcessDown
        expr: up{job="fieldcast"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot be scraped." }

      - alert: FieldcastLogUnreachable
        expr: fieldcast_service_health{service="log"} == 0 unless on (instance) fieldcast_log_damaged > 0
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot reach the event log, so it takes no command." }

      - alert: FieldcastLogDamaged
        expr: fieldcast_log_damaged > 0
        labels: { severity: critical }
        annotations: { summary: "The event log has lost commits, so {{ $labels.instance }} has stopped all work." }

      - alert: FieldcastLogReplicaBehind
        expr: max(fieldcast_service_health{service="log"}) == 0.5
        for: 2m
        labels: { severity: warning }
        annotations:
          { summary: "A NATS node's copy of the event log is not current. One more fault stops all commands." }

      - alert: FieldcastEntityUnreadable
        expr: fieldcast_unreadable_entities > 0
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot read an entity's commits, and refuses its commands." }

      - alert: FieldcastDiskFilling
        expr: fieldcast_disk_free_bytes < 2 * fieldcast_disk_reserve_bytes
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "The disk of {{ $labels.instance }} is nearly full. Uploads are refused first." }

      - alert: FieldcastDiskFull
        expr: fieldcast_service_health{service="disk"} == 0
        labels: { severity: critical }
        annotations: { summary: "The event log's disk is full, so {{ $labels.instance }} takes no command." }

      - alert: FieldcastBlobLost
        expr: increase(fieldcast_blob_faults_total[1h]) > 0
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} found a stored file missing or damaged." }

      - alert: FieldcastClockStepped
        expr: increase(fieldcast_clock_steps_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          { summary: "The wall clock of {{ $labels.instance }} has jumped, and with it the times in the log." }

      - alert: FieldcastServiceUnwell
        expr: fieldcast_service_health{service!="log"} < 1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} has trouble with {{ $labels.service }}; /health says what." }

      - alert: FieldcastEngineRestarted
        expr: increase(fieldcast_engine_restarts_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          { summary: "The embedded {{ $labels.engine }} of {{ $labels.instance }} crashed and was restarted." }

      - alert: FieldcastRequestsFailing
        expr: |
          sum(rate(fieldcast_http_requests_total{status=~"5..", route!="/health"}[5m]))
            / sum(rate(fieldcast_http_requests_total{route!~"/health|/metrics"}[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "Over 5% of requests fail on the server's side." }

      - alert: FieldcastAppendsSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(fieldcast_append_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "One commit in a hundred takes over 250 ms to reach the disk." }

      - alert: FieldcastReadModelsBehind
        expr: min by (projection) (fieldcast_projection_lag_commits) > 5000
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The {{ $labels.projection }} read models are over 5,000 commits behind." }

      - alert: FieldcastReadModelsStuck
        expr: min by (projection) (fieldcast_projection_lag_seconds) > 60 and min by (projection) (fieldcast_projection_lag_commits) <= 5000
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "The {{ $labels.projection }} read models take no new commit, so reads of them fail." }

      - alert: FieldcastEventSkipped
        expr: increase(fieldcast_projection_skipped_events_total[1h]) > 0
        labels: { severity: warning }
        annotations: { summary: "The {{ $labels.projection }} read models skipped an event." }

      - alert: FieldcastInstructionsFailing
        # Every dispatcher counts every outcome, hence max.
        expr: |
          max(increase(fieldcast_instruction_outcomes_total{status=~"failed|expired"}[15m])) >= 5
        labels: { severity: warning }
        annotations: { summary: "Five or more instructions failed, or expired, in 15 minutes." }

      - alert: FieldcastInstructionsWaiting
        expr: max(fieldcast_open_instructions) > 0 and max(increase(fieldcast_instruction_outcomes_total[15m])) == 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "Instructions are open, and none has finished for 15 minutes." }

      - alert: FieldcastAgentGone
        # A session that is opened ahead of its night has no agent yet.
        expr: |
          max by (agent_id) (fieldcast_agent_connected) == 0
            and max by (agent_id) (max_over_time(fieldcast_agent_connected[12h])) == 1
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "The agent {{ $labels.agent_id }} has an open session, and is not connected." }

      - alert: FieldcastAgentQueueLong
        expr: max by (agent_id) (fieldcast_agent_open_instructions) > 100
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "Over 100 instructions have waited for {{ $labels.agent_id }} for 15 minutes." }

      - alert: FieldcastAgentsUnwatched
        expr: max(fieldcast_agents_without_series) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "Some agents have no metrics of their own, so no alert would name them." }

      - alert: FieldcastAgentsReconnecting
        expr: sum(increase(fieldcast_agent_connections_total[10m])) > 10 * clamp_min(max(fieldcast_connected_agents), 1)
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "Agents reconnect more than once a minute each." }

      - alert: FieldcastJobsFailing
        expr: sum by (kind) (increase(fieldcast_job_failures_total[15m])) >= 5
        labels: { severity: warning }
        annotations: { summary: "Five or more attempts at {{ $labels.kind }} jobs failed in 15 minutes." }

      - alert: FieldcastDetectorBusy
        expr: |
          sum(rate(fieldcast_detection_requests_total{outcome="busy"}[5m]))
            / sum(rate(fieldcast_detection_requests_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Over 5% of images are turned away, because the detector's queue is full." }

      - alert: FieldcastRolloutStopped
        expr: max(fieldcast_releases{status="stopped"}) > 0
        labels: { severity: warning }
        annotations: { summary: "A rollout stopped by itself, because its devices failed or fell silent." }

      - alert: FieldcastEventLoopSlow
        expr: nodejs_eventloop_lag_p99_seconds{job="fieldcast"} > 0.2
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} is too busy to answer promptly." }

      - alert: FieldcastMemoryHigh
        expr: process_resident_memory_bytes{job="fieldcast"} > 2e9
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} holds over 2 GB." }
