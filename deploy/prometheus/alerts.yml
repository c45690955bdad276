# Alerts for the service. One scrape job is one application. docs/operations.md says what to do about each.
groups:
  - name: twoecb
    rules:
      - alert: TwoecbNoOwner
        # Too few tasks run; or a job's instances are all gone; or no instance has been seen at all.
        expr: |
          sum by (job) (twoecb_tasks{state="running"} * ignoring (state) twoecb_in_group)
            < clamp_min(max by (job) (twoecb_tasks_expected), 1)
          or (group by (job) (last_over_time(twoecb_build_info[1d])) unless on (job) twoecb_build_info)
          or absent_over_time(twoecb_build_info[1d])
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: A task has no running owner, so its edges wait and no events are published.

      - alert: TwoecbLagGrowing
        expr: |
          sum by (job) (twoecb_consumer_lag) > 1000
          and deriv(sum by (job) (twoecb_consumer_lag)[10m:30s]) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The service is {{ $value | humanize }} records behind its input, and falling further.

      - alert: TwoecbWorkWaiting
        expr: max by (job, task) (twoecb_work_waiting_seconds) > 240
        labels:
          severity: critical
        annotations:
          summary: Task {{ $labels.task }} has had input waiting for over 4 minutes, and has committed nothing.

      - alert: TwoecbRepeatedRecoveries
        expr: sum by (job) (increase(twoecb_recoveries_total[30m])) > 3.5
        labels:
          severity: warning
        annotations:
          summary: Commits keep failing, and each failure costs a restore.

      - alert: TwoecbDeadLetters
        expr: sum by (job, reason) (increase(twoecb_dead_letters_total[15m])) > 0
        labels:
          severity: warning
        annotations:
          summary: Input was refused as {{ $labels.reason }}, and its edges are missing from the graph.

      - alert: TwoecbUpdateCostJump
        # Steps and not seconds, so that a busy machine does not set it off.
        expr: |
          sum by (job) (rate(twoecb_update_work_sum[10m])) / sum by (job) (rate(twoecb_update_work_count[10m])) > 100
          > 10 * (
            sum by (job) (rate(twoecb_update_work_sum[6h] offset 30m))
            / sum by (job) (rate(twoecb_update_work_count[6h] offset 30m))
          )
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: An edge costs {{ $value | humanize }} steps, over ten times as many as before.

      - alert: TwoecbRestoreStuck
        expr: |
          changes(twoecb_restore_offset[5m]) == 0
          and on (job, instance, task) (
            twoecb_task_state{state=~"claiming|restoring"} == 1
            or (twoecb_task_state{state="standby"} == 1 and ignoring (state) twoecb_restore_remaining > 0)
          )
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Task {{ $labels.task }} on {{ $labels.instance }} makes no progress through its changelog.

      - alert: TwoecbNearLimit
        expr: max by (job, resource) (twoecb_limit_used_ratio) > 0.8
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A task is at {{ $value | humanizePercentage }} of --max-{{ $labels.resource }}, where the service stops.
