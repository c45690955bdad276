# Cases for `promtool test rules alerts_test.yml`. Each alert fires for one job and stays quiet for its look-alikes.
rule_files:
  - alerts.yml

tests:
  - name: no owner
    interval: 1m
    input_series:
      # The standby takes over within two minutes.
      - { series: 'twoecb_build_info{job="handover", instance="b"}', values: 1x30 }
      - { series: 'twoecb_in_group{job="handover", instance="b"}', values: 1x30 }
      - { series: 'twoecb_tasks_expected{job="handover", instance="b"}', values: 1x30 }
      - { series: 'twoecb_tasks{job="handover", instance="b", state="running"}', values: 0 0 1x28 }
      # One of three tasks is left over.
      - { series: 'twoecb_build_info{job="short", instance="a"}', values: 1x30 }
      - { series: 'twoecb_in_group{job="short", instance="a"}', values: 1x30 }
      - { series: 'twoecb_tasks_expected{job="short", instance="a"}', values: 3x30 }
      - { series: 'twoecb_tasks{job="short", instance="a", state="running"}', values: 3x9 2x20 }
      # The owner still holds its task, but has lost its broker.
      - { series: 'twoecb_build_info{job="cut-off", instance="a"}', values: 1x30 }
      - { series: 'twoecb_in_group{job="cut-off", instance="a"}', values: 1x9 0x20 }
      - { series: 'twoecb_tasks_expected{job="cut-off", instance="a"}', values: 1x30 }
      - { series: 'twoecb_tasks{job="cut-off", instance="a", state="running"}', values: 1x30 }
      # Every instance has exited.
      - { series: 'twoecb_build_info{job="gone", instance="a"}', values: 1x9 stale }
    alert_rule_test:
      - { alertname: TwoecbNoOwner, eval_time: 6m, exp_alerts: [] }
      - alertname: TwoecbNoOwner
        eval_time: 16m
        exp_alerts:
          - exp_labels: { job: short, severity: critical }
            exp_annotations: &no_owner
              summary: A task has no running owner, so its edges wait and no events are published.
          - { exp_labels: { job: cut-off, severity: critical }, exp_annotations: *no_owner }
          - { exp_labels: { job: gone, severity: critical }, exp_annotations: *no_owner }

  - name: no owner, as the service never started
    interval: 1m
    input_series:
      - { series: 'up{job="twoecb", instance="a"}', values: 0x10 }
    alert_rule_test:
      - alertname: TwoecbNoOwner
        eval_time: 6m
        exp_alerts:
          - { exp_labels: { severity: critical }, exp_annotations: *no_owner }

  - name: lag growing
    interval: 1m
    input_series:
      - { series: 'twoecb_consumer_lag{job="behind", partition="0"}', values: 0+300x40 }
      - { series: 'twoecb_consumer_lag{job="behind", partition="1"}', values: 0+200x40 }
      - { series: 'twoecb_consumer_lag{job="catching-up", partition="0"}', values: 0x4 900000-10000x35 }
      - { series: 'twoecb_consumer_lag{job="slight", partition="0"}', values: 0+10x40 }
    alert_rule_test:
      - { alertname: TwoecbLagGrowing, eval_time: 10m, exp_alerts: [] }
      - alertname: TwoecbLagGrowing
        eval_time: 22m
        exp_alerts:
          - exp_labels: { job: behind, severity: warning }
            exp_annotations:
              summary: The service is 11k records behind its input, and falling further.

  - name: dead letters
    interval: 1m
    input_series:
      - { series: 'twoecb_dead_letters_total{job="twoecb", reason="malformed"}', values: 0x4 1x30 }
      - { series: 'twoecb_dead_letters_total{job="twoecb", reason="tombstone"}', values: 0x35 }
      - { series: 'twoecb_dead_letters_total{job="restarted", reason="malformed"}', values: 7x4 0x30 }
    alert_rule_test:
      - alertname: TwoecbDeadLetters
        eval_time: 6m
        exp_alerts:
          - exp_labels: { job: twoecb, reason: malformed, severity: warning }
            exp_annotations:
              summary: Input was refused as malformed, and its edges are missing from the graph.
      - { alertname: TwoecbDeadLetters, eval_time: 25m, exp_alerts: [] }

  - name: update cost jumping
    interval: 1m
    input_series:
      # 5 steps an edge for an hour, then 500.
      - { series: 'twoecb_update_work_count{job="jumped"}', values: 0+100x100 }
      - { series: 'twoecb_update_work_sum{job="jumped"}', values: 0+500x60 80000+50000x39 }
      - { series: 'twoecb_update_work_count{job="always-dear"}', values: 0+100x100 }
      - { series: 'twoecb_update_work_sum{job="always-dear"}', values: 0+50000x100 }
      - { series: 'twoecb_update_work_count{job="still-cheap"}', values: 0+100x100 }
      - { series: 'twoecb_update_work_sum{job="still-cheap"}', values: 0+100x60 11000+5000x39 }
      - { series: 'twoecb_update_work_count{job="one-large-merge"}', values: 0+100x100 }
      - { series: 'twoecb_update_work_sum{job="one-large-merge"}', values: 0+500x60 9000000+500x39 }
    alert_rule_test:
      - { alertname: TwoecbUpdateCostJump, eval_time: 65m, exp_alerts: [] }
      - alertname: TwoecbUpdateCostJump
        eval_time: 80m
        exp_alerts:
          - exp_labels: { job: jumped, severity: warning }
            exp_annotations:
              summary: An edge costs 500 steps, over ten times as many as before.

  - name: restore stuck
    interval: 1m
    input_series:
      - { series: 'twoecb_task_state{job="j", instance="stuck", task="0", state="restoring"}', values: 1x30 }
      - { series: 'twoecb_restore_offset{job="j", instance="stuck", task="0"}', values: 0+10x5 50x24 }
      - { series: 'twoecb_task_state{job="j", instance="long", task="1", state="restoring"}', values: 1x30 }
      - { series: 'twoecb_restore_offset{job="j", instance="long", task="1"}', values: 0+10x30 }
      - { series: 'twoecb_task_state{job="j", instance="long", task="2", state="restoring"}', values: 0x30 }
      - { series: 'twoecb_restore_offset{job="j", instance="long", task="2"}', values: 50x30 }
      - { series: 'twoecb_task_state{job="j", instance="warm", task="0", state="standby"}', values: 1x30 }
      - { series: 'twoecb_restore_offset{job="j", instance="warm", task="0"}', values: 50x30 }
      - { series: 'twoecb_restore_remaining{job="j", instance="warm", task="0"}', values: 0x30 }
      - { series: 'twoecb_task_state{job="j", instance="cooling", task="0", state="standby"}', values: 1x30 }
      - { series: 'twoecb_restore_offset{job="j", instance="cooling", task="0"}', values: 50x30 }
      - { series: 'twoecb_restore_remaining{job="j", instance="cooling", task="0"}', values: 0x9 5+5x20 }
    alert_rule_test:
      - { alertname: TwoecbRestoreStuck, eval_time: 9m, exp_alerts: [] }
      - alertname: TwoecbRestoreStuck
        eval_time: 17m
        exp_alerts:
          - exp_labels: { job: j, instance: stuck, task: "0", severity: critical }
            exp_annotations:
              summary: Task 0 on stuck makes no progress through its changelog.
          - exp_labels: { job: j, instance: cooling, task: "0", severity: critical }
            exp_annotations:
              summary: Task 0 on cooling makes no progress through its changelog.

  - name: near the vertex limit
    interval: 1m
    input_series:
      - { series: 'twoecb_limit_used_ratio{job="twoecb", instance="owner", resource="vertices"}', values: 0.7x9 0.85x10 }
      - { series: 'twoecb_limit_used_ratio{job="twoecb", instance="standby", resource="vertices"}', values: 0.7x9 0.84x10 }
      - { series: 'twoecb_limit_used_ratio{job="twoecb", instance="owner", resource="graphs"}', values: 0.1x20 }
    alert_rule_test:
      - { alertname: TwoecbNearLimit, eval_time: 9m, exp_alerts: [] }
      - alertname: TwoecbNearLimit
        eval_time: 16m
        exp_alerts:
          - exp_labels: { job: twoecb, resource: vertices, severity: warning }
            exp_annotations:
              summary: A task is at 85% of --max-vertices, where the service stops.

  - name: work waiting
    interval: 1m
    input_series:
      - { series: 'twoecb_work_waiting_seconds{job="stalled", instance="a", task="2"}', values: 0+60x10 }
      - { series: 'twoecb_work_waiting_seconds{job="busy", instance="a", task="0"}', values: 1x10 }
    alert_rule_test:
      - { alertname: TwoecbWorkWaiting, eval_time: 4m, exp_alerts: [] }
      - alertname: TwoecbWorkWaiting
        eval_time: 5m
        exp_alerts:
          - exp_labels: { job: stalled, task: "2", severity: critical }
            exp_annotations: { summary: "Task 2 has had input waiting for over 4 minutes, and has committed nothing." }

  - name: repeated recoveries
    interval: 5m
    input_series:
      - { series: 'twoecb_recoveries_total{job="looping", instance="a"}', values: 0+1x10 }
      - { series: 'twoecb_recoveries_total{job="one-outage", instance="a"}', values: 0x3 2x7 }
    alert_rule_test:
      - { alertname: TwoecbRepeatedRecoveries, eval_time: 10m, exp_alerts: [] }
      - alertname: TwoecbRepeatedRecoveries
        eval_time: 30m
        exp_alerts:
          - exp_labels: { job: looping, severity: warning }
            exp_annotations: { summary: "Commits keep failing, and each failure costs a restore." }
