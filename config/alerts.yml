# Example Prometheus rules, for a scrape job called "ffnd". docs/metrics.md explains them.
groups:
  - name: ffnd
    rules:
      - alert: FfndDown
        expr: up{job="ffnd"} == 0 or absent(up{job="ffnd"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "ffnd {{ $labels.instance }} does not answer. See systemctl status ffnd."

      - alert: FfndNoLink
        expr: ffnd_ready == 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has no active link, so no call reaches a driver. See ffnd status."

      - alert: FfndStoreFailing
        expr: ffnd_store_writable == 0 or increase(ffnd_store_failed_commits_total[5m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot store registrations. Look for a full disk."

      - alert: FfndDatabaseUnreachable
        expr: ffnd_store_reachable == 0
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot reach its database, and routes calls from the last known state."

      - alert: FfndRequestsFailing
        expr: >-
          sum without (operation, outcome)
          (increase(ffnd_operations_total{outcome="systemFailure",
          operation!~"notify|relay_notification|cancel_location|update_vlr|alert_centre|reset"}[5m])) > 3
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} answers with systemFailure. See ffnd history --action refused."

      - alert: FfndOverloaded
        expr: increase(ffnd_signalling_faults_total{kind=~"overload|rate_limit"}[5m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} turns requests away ({{ $labels.kind }}). The log names their source."

      - alert: FfndKeysUnreadable
        expr: ffnd_key_alarm == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot authenticate some or all cards. Put its key file back, and reload."

      - alert: FfndLinkDown
        expr: ffnd_link_active == 0 and ignoring (link) ffnd_ready == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Link {{ $labels.link }} of {{ $labels.instance }} is out of service. Another carries the traffic."

      - alert: FfndLinkFlapping
        expr: increase(ffnd_link_associations_total[15m]) > 3
        labels: { severity: warning }
        annotations:
          summary: "Link {{ $labels.link }} of {{ $labels.instance }} keeps reconnecting."

      - alert: FfndRestarting
        expr: changes(ffnd_start_time_seconds[30m]) > 2
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. See journalctl -u ffnd."

      - alert: FfndReloadRefused
        expr: ffnd_reload_refused == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused a reload, and runs with its earlier configuration. See ffnd status."

      - alert: FfndDiskLow
        expr: ffnd_store_free_bytes < ffnd_store_bytes + 2^30
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has {{ $value | humanize1024 }}B free, and soon no room for a backup."

      - alert: FfndSlow
        expr: >-
          histogram_quantile(0.95,
          rate(ffnd_operation_duration_seconds_bucket{operation=~"route|register|deregister"}[5m])) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} takes over a second to {{ $labels.operation }}."

      - alert: FfndRegistrationsRefused
        expr: >-
          sum without (outcome) (increase(ffnd_operations_total{operation="register", outcome!~"01|11"}[15m])) > 10
          and sum without (outcome) (increase(ffnd_operations_total{operation="register", outcome!~"01|11"}[15m]))
          > sum without (outcome) (increase(ffnd_operations_total{operation="register"}[15m])) / 2
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refuses most registrations. See ffnd history --action refused."

      - alert: FfndSignallingFaults
        expr: increase(ffnd_signalling_faults_total{kind!~"overload|rate_limit|association"}[10m]) > 10
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} counts signalling faults of the kind {{ $labels.kind }}. See the log."

      - alert: FfndNotificationsPending
        expr: ffnd_pending_notifications > 100
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} notifications wait at {{ $labels.instance }}. See ffnd notifications."

      - alert: FfndErrandsPending
        expr: ffnd_pending_errands > 100
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} errands wait at {{ $labels.instance }}. See ffnd errands."

      - alert: FfndMessagesWaiting
        expr: ffnd_waiting_messages > 1000
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} short messages wait at {{ $labels.instance }}. See ffnd sms list."

      - alert: FfndDispatcherUnbound
        expr: max without (instance) (max_over_time(ffnd_smpp_receiving[1d])) > max without (instance) (ffnd_smpp_receiving)
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "The account {{ $labels.account }} is bound to no node, so its messages wait. See ffnd sms sessions."

      - alert: FfndErrandsFailing
        expr: >-
          sum without (operation, outcome)
          (increase(ffnd_operations_total{outcome!="ok", operation=~"cancel_location|update_vlr|alert_centre|reset"}[15m])) > 5
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} fails to tell a VLR or SMS centre of changes. See ffnd errands and ffnd history."

      - alert: FfndTimetableConflict
        expr: ffnd_timetable_conflicts > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Runs at {{ $labels.instance }} find their number held by another. See ffnd timetable list --state conflict."

      - alert: FfndHistoryIncomplete
        expr: increase(ffnd_history_lost_records_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} could not record some refusals or relays."
