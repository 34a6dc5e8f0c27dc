# For `promtool test rules`. Each case names all the alerts that fire after twenty minutes.
rule_files: [../../config/alerts.yml]

tests:
  - name: a healthy node, with some refusals and an unreachable mobile
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_ready{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_link_active{job="ffnd", instance="a", link="stp-a"}', values: 1x30 }
      - { series: 'ffnd_store_writable{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_store_bytes{job="ffnd", instance="a"}', values: 1e9x30 }
      - { series: 'ffnd_store_free_bytes{job="ffnd", instance="a"}', values: 3e9x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="register", outcome="01"}', values: 0+5x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="register", outcome="11"}', values: 0+5x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="register", outcome="61"}', values: 0+6x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="notify", outcome="systemFailure"}', values: 0+2x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="route", le="1.0"}', values: 0+99x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="route", le="3.0"}', values: 0+100x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="route", le="+Inf"}', values: 0+100x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="notify", le="1.0"}', values: 0x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="notify", le="3.0"}', values: 0+100x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="notify", le="+Inf"}', values: 0+100x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples: []

  - name: a node that does not answer
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x15 0x15 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndDown"}', value: 1 }

  - name: a node that is not scraped at all
    interval: 1m
    input_series:
      - { series: 'up{job="other"}', values: 1x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndDown"}', value: 1 }

  - name: the last link is lost
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_ready{job="ffnd", instance="a"}', values: 1x15 0x15 }
      - { series: 'ffnd_link_active{job="ffnd", instance="a", link="stp-a"}', values: 1x15 0x15 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndNoLink"}', value: 1 }

  - name: one link of two keeps failing
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_ready{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_link_active{job="ffnd", instance="a", link="stp-a"}', values: 1x30 }
      - { series: 'ffnd_link_active{job="ffnd", instance="a", link="stp-b"}', values: 0x30 }
      - { series: 'ffnd_link_associations_total{job="ffnd", instance="a", link="stp-b"}', values: 0+1x30 }
      - { series: 'ffnd_signalling_faults_total{job="ffnd", instance="a", kind="association"}', values: 0+5x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndLinkDown"}', value: 1 }
          - { labels: '{alertname="FfndLinkFlapping"}', value: 1 }

  - name: a full disk
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_store_writable{job="ffnd", instance="a"}', values: 1x15 0x15 }
      - { series: 'ffnd_store_bytes{job="ffnd", instance="a"}', values: 1e9x30 }
      - { series: 'ffnd_store_free_bytes{job="ffnd", instance="a"}', values: 0x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="register", outcome="systemFailure"}', values: 0x17 2+2x12 }
      - { series: 'ffnd_history_lost_records_total{job="ffnd", instance="a"}', values: 0x17 2+2x12 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndStoreFailing"}', value: 1 }
          - { labels: '{alertname="FfndDiskLow"}', value: 1 }
          - { labels: '{alertname="FfndRequestsFailing"}', value: 1 }
          - { labels: '{alertname="FfndHistoryIncomplete"}', value: 1 }

  - name: one commit fails between two scrapes
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_store_writable{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_store_failed_commits_total{job="ffnd", instance="a"}', values: 0x17 1x12 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndStoreFailing"}', value: 1 }

  - name: a flood
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_signalling_faults_total{job="ffnd", instance="a", kind="rate_limit"}', values: 0+500x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="register", le="1.0"}', values: 0+50x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="register", le="3.0"}', values: 0+100x30 }
      - { series: 'ffnd_operation_duration_seconds_bucket{job="ffnd", instance="a", operation="register", le="+Inf"}', values: 0+100x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndOverloaded"}', value: 1 }
          - { labels: '{alertname="FfndSlow"}', value: 1 }

  - name: a node that crashes
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_start_time_seconds{job="ffnd", instance="a"}', values: 0+60x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndRestarting"}', value: 1 }

  - name: subscribers and a partner are missing
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="register", outcome="01"}', values: 0+1x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="register", outcome="unexpectedDataValue"}', values: 0+3x30 }
      - { series: 'ffnd_signalling_faults_total{job="ffnd", instance="a", kind="stranger"}', values: 0+2x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndRegistrationsRefused"}', value: 1 }
          - { labels: '{alertname="FfndSignallingFaults"}', value: 1 }

  - name: mobiles cannot be notified
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_pending_notifications{job="ffnd", instance="a"}', values: 150x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndNotificationsPending"}', value: 1 }

  - name: the key file is lost
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_key_alarm{job="ffnd", instance="a"}', values: 0x17 1x12 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="authenticate", outcome="systemFailure"}', values: 0x17 2+2x12 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndKeysUnreadable"}', value: 1 }
          - { labels: '{alertname="FfndRequestsFailing"}', value: 1 }

  - name: one node's reload stays refused, and another's file is put right at once
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_reload_refused{job="ffnd", instance="a"}', values: 0x12 1x17 }
      - { series: 'ffnd_reload_refused{job="ffnd", instance="b"}', values: 0x17 1x3 0x8 }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndReloadRefused", instance="a"}', value: 1 }

  - name: a changed profile reaches many mobiles, with a few retries
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_key_alarm{job="ffnd", instance="a"}', values: 0x30 }
      - { series: 'ffnd_pending_errands{job="ffnd", instance="a"}', values: 0x12 9000-500x17 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="update_vlr", outcome="ok"}', values: 0x12 500+500x17 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="update_vlr", outcome="systemFailure"}', values: 0x17 4x12 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples: []

  - name: a VLR and an SMS centre do not answer, which fails no request
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_pending_errands{job="ffnd", instance="a"}', values: 150x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="cancel_location", outcome="systemFailure"}', values: 0+2x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="update_vlr", outcome="systemFailure"}', values: 0+2x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="alert_centre", outcome="systemFailure"}', values: 0+2x30 }
      - { series: 'ffnd_operations_total{job="ffnd", instance="a", operation="reset", outcome="systemFailure"}', values: 0+2x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndErrandsPending"}', value: 1 }
          - { labels: '{alertname="FfndErrandsFailing"}', value: 1 }

  - name: one dispatcher system leaves, one moves to the other node, and one only ever sends
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_waiting_messages{job="ffnd", instance="a"}', values: 2000x30 }
      - { series: 'ffnd_smpp_receiving{job="ffnd", instance="a", account="leaves"}', values: 1x10 0x20 }
      - { series: 'ffnd_smpp_receiving{job="ffnd", instance="a", account="moves"}', values: 1x10 0x20 }
      - { series: 'ffnd_smpp_receiving{job="ffnd", instance="b", account="moves"}', values: 0x10 1x20 }
      - { series: 'ffnd_smpp_receiving{job="ffnd", instance="a", account="sends"}', values: 0x30 }
    promql_expr_test:
      - expr: count by (alertname, account) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndDispatcherUnbound", account="leaves"}', value: 1 }
          - { labels: '{alertname="FfndMessagesWaiting"}', value: 1 }

  - name: one of two nodes is cut off from the database
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_store_reachable{job="ffnd", instance="a"}', values: 1x17 0x12 }
      - { series: 'ffnd_store_reachable{job="ffnd", instance="b"}', values: 1x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndDatabaseUnreachable"}', value: 1 }

  - name: one timetable conflict lasts, and another ends as the earlier cab deregisters
    interval: 1m
    input_series:
      - { series: 'up{job="ffnd", instance="a"}', values: 1x30 }
      - { series: 'ffnd_timetable_conflicts{job="ffnd", instance="a"}', values: 0x12 1x17 }
      - { series: 'ffnd_timetable_conflicts{job="ffnd", instance="b"}', values: 0x17 1x3 0x8 }
      - { series: 'ffnd_timetable_conflicts{job="ffnd", instance="c"}', values: 0x30 }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FfndTimetableConflict", instance="a"}', value: 1 }
