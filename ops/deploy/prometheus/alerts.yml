# Every node reports the whole cluster's books, so those rules take the maximum over the nodes.
# Each alert has cases in alerts.test.yml and an entry in docs/alerts.md.
groups:
  - name: pitlink-cluster
    rules:
      - alert: PitlinkNoQuorum
        expr: max by (cluster) (pitlink_has_quorum or up{job="pitlink-node"} * 0) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "No node of {{ $labels.cluster }} has a quorum. No meter can pay."
          runbook: docs/alerts.md#pitlinknoquorum
      - alert: PitlinkNodeDown
        expr: up{job="pitlink-node"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.instance }} does not answer its scrape."
          runbook: docs/alerts.md#pitlinknodedown
      - alert: PitlinkNodeCutOff
        expr: |
          pitlink_has_quorum == 0
          and on (cluster) max by (cluster) (pitlink_has_quorum) == 1
          unless pitlink_drill_dark_seconds > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.instance }} runs, but cannot reach the quorum that the others have."
          runbook: docs/alerts.md#pitlinknodecutoff
      - alert: PitlinkLeaderUnstable
        expr: max by (cluster) (changes(pitlink_raft_term[15m])) > 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.cluster }} has had more than three elections in 15 minutes."
          runbook: docs/alerts.md#pitlinkleaderunstable
      - alert: PitlinkMemberLagging
        expr: max by (cluster, member) (pitlink_raft_member_lag_entries) > 1000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Member {{ $labels.member }} is more than 1,000 log entries behind."
          runbook: docs/alerts.md#pitlinkmemberlagging
      - alert: PitlinkReplicasDiverged
        expr: pitlink_diverged_members > 0
        labels: {severity: critical}
        annotations:
          summary: "Node {{ $labels.instance }} holds other books than another member."
          runbook: docs/alerts.md#pitlinkreplicasdiverged
      - alert: PitlinkVersionsMixed
        expr: count by (cluster) (count by (cluster, version) (pitlink_build_info{job="pitlink-node"})) > 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The nodes of {{ $labels.cluster }} have run different versions for an hour."
          runbook: docs/alerts.md#pitlinkversionsmixed
      - alert: PitlinkUpgradeUnfinished
        expr: |
          max by (cluster) (pitlink_rules_level) < max by (cluster) (pitlink_newest_rules_level{job="pitlink-node"})
          or sum by (cluster) (pitlink_older_agents) > 0
        for: 7d
        labels: {severity: warning}
        annotations:
          summary: "For a week, the rules level or an agent of {{ $labels.cluster }} has been behind its nodes."
          runbook: docs/alerts.md#pitlinkupgradeunfinished
      - alert: PitlinkSlowCommits
        expr: histogram_quantile(0.99, rate(pitlink_raft_commit_duration_seconds_bucket[5m])) > 0.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One commit in a hundred through {{ $labels.instance }} takes over half a second."
          runbook: docs/alerts.md#pitlinkslowcommits
  - name: pitlink-machines
    rules:
      - alert: PitlinkDiskStalled
        expr: pitlink_disk_stalled_seconds > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "A write has hung on node {{ $labels.instance }}."
          runbook: docs/alerts.md#pitlinkdiskstalled
      - alert: PitlinkDataDamaged
        expr: pitlink_data_damaged == 1
        labels: {severity: critical}
        annotations:
          summary: "The data of {{ $labels.instance }} is damaged or old, and it is out of service."
          runbook: docs/alerts.md#pitlinkdatadamaged
      - alert: PitlinkScrubOverdue
        expr: |
          time() - pitlink_scrub_passed_timestamp_seconds > 3 * 86400
          and time() - process_start_time_seconds > 86400
          unless pitlink_data_damaged == 1
        labels: {severity: warning}
        annotations:
          summary: "No scrub of {{ $labels.instance }} has passed lately, so damage could go unnoticed."
          runbook: docs/alerts.md#pitlinkscruboverdue
      - alert: PitlinkLogsDropped
        expr: increase(pitlink_log_lines_dropped_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Nothing is reading the logs of {{ $labels.instance }}, so lines are dropped."
          runbook: docs/alerts.md#pitlinklogsdropped
      - alert: PitlinkSlowSyncs
        expr: |
          histogram_quantile(0.99, rate(pitlink_raft_fsync_duration_seconds_bucket[5m])) > 0.1
          or histogram_quantile(0.99, rate(pitlink_agent_fsync_duration_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One sync in a hundred on {{ $labels.instance }} takes over 100 ms."
          runbook: docs/alerts.md#pitlinkslowsyncs
      - alert: PitlinkDiskFilling
        expr: pitlink_disk_free_bytes / pitlink_disk_size_bytes < 0.15
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The disk of {{ $labels.instance }} is more than 85% full."
          runbook: docs/alerts.md#pitlinkdiskfilling
      - alert: PitlinkCertificateExpiring
        expr: pitlink_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }}, or one above it, expires within 30 days."
          runbook: docs/alerts.md#pitlinkcertificateexpiring
      - alert: PitlinkBackupLagging
        expr: pitlink_backup_lag_seconds > 60 or up{job="pitlink-backup"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The followed backup on {{ $labels.instance }} is not current."
          runbook: docs/alerts.md#pitlinkbackuplagging
  - name: pitlink-books
    rules:
      - alert: PitlinkMeterRunningDry
        expr: max by (cluster, link, meter) (pitlink_meter_amount_dollars < pitlink_meter_dry_below_dollars)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Meter {{ $labels.link }}/{{ $labels.meter }} is below its seed or its largest fixed pay."
          runbook: docs/alerts.md#pitlinkmeterrunningdry
      - alert: PitlinkHouseCoveredMeter
        expr: max by (cluster) (increase(pitlink_house_covers_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A meter could not cover a pay, and the house made up the rest."
          runbook: docs/alerts.md#pitlinkhousecoveredmeter
      - alert: PitlinkHitUndecided
        expr: max by (cluster) (pitlink_oldest_undecided_hit_age_seconds) > 600
        labels: {severity: warning}
        annotations:
          summary: "A percentage hit has waited over ten minutes for a supervisor."
          runbook: docs/alerts.md#pitlinkhitundecided
      - alert: PitlinkAwardHeld
        expr: max by (cluster) (pitlink_longest_hold_seconds) > 60
        labels: {severity: warning}
        annotations:
          summary: "A hit that was keyed over a minute ago waits for a silent pit."
          runbook: docs/alerts.md#pitlinkawardheld
      - alert: PitlinkPitGivenUp
        expr: max by (cluster) (increase(pitlink_pits_given_up_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A silent pit was given up, and may have a winner who hit first."
          runbook: docs/alerts.md#pitlinkpitgivenup
      - alert: PitlinkAwardOwed
        expr: max by (cluster) (pitlink_oldest_owed_award_age_seconds) > 3600
        labels: {severity: warning}
        annotations:
          summary: "An award has been owed for over an hour, with no payment on record."
          runbook: docs/alerts.md#pitlinkawardowed
      - alert: PitlinkHistoryLost
        expr: max by (cluster) (pitlink_pits_ahead) > 0
        labels: {severity: critical}
        annotations:
          summary: "A pit has seen a history that the books lack, so the jackpots are closed."
          runbook: docs/alerts.md#pitlinkhistorylost
      - alert: PitlinkHitsInDoubt
        expr: max by (cluster) (pitlink_hits_in_doubt) > 0
        labels: {severity: critical}
        annotations:
          summary: "Hits may have been paid before the restore, and await an executive."
          runbook: docs/alerts.md#pitlinkhitsindoubt
      - alert: PitlinkNotReopened
        expr: max by (cluster) (pitlink_reconciling) > 0
        labels: {severity: critical}
        annotations:
          summary: "The jackpots are closed, and no console can pay one until they are reopened."
          runbook: docs/alerts.md#pitlinknotreopened
      - alert: PitlinkLostInRestore
        expr: |
          max by (cluster, code) (
            increase(pitlink_refusals_total{code=~"events-lost|award-lost"}[1h]) > 0
            or (pitlink_refusals_total{code=~"events-lost|award-lost"} > 0
              unless pitlink_refusals_total{code=~"events-lost|award-lost"} offset 1h)
          )
        labels: {severity: critical}
        annotations:
          summary: "An agent reports rounds or awards that the restored books lack ({{ $labels.code }})."
          runbook: docs/alerts.md#pitlinklostinrestore
      - alert: PitlinkShortfall
        expr: max by (cluster) (increase(pitlink_shortfalls_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A winner at a cut-off table was paid less than its display showed."
          runbook: docs/alerts.md#pitlinkshortfall
      - alert: PitlinkMoneyInSuspense
        expr: max by (cluster) (pitlink_suspense_dollars) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Wagers that no link could take are held in suspense."
          runbook: docs/alerts.md#pitlinkmoneyinsuspense
      - alert: PitlinkEventsRefused
        expr: max by (cluster, code) (increase(pitlink_refusals_total{code=~"wrong-pit|unknown-table|round-out-of-step|malformed|overflow|limit-reached"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "The cluster refuses what a table has taken ({{ $labels.code }})."
          runbook: docs/alerts.md#pitlinkeventsrefused
      - alert: PitlinkCardGuessing
        expr: max by (cluster, code) (increase(pitlink_refusals_total{code=~"too-many-swipes"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "So many unknown cards were swiped that a pit or operator is locked out."
          runbook: docs/alerts.md#pitlinkcardguessing
  - name: pitlink-pits
    rules:
      - alert: PitlinkAgentDown
        expr: up{job="pitlink-agent"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Agent {{ $labels.instance }} does not answer its scrape."
          runbook: docs/alerts.md#pitlinkagentdown
      - alert: PitlinkPitCutOff
        expr: pitlink_agent_connected == 0
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "Agent {{ $labels.instance }} is cut off from the cluster."
          runbook: docs/alerts.md#pitlinkpitcutoff
      - alert: PitlinkTablesPastOfflineLimit
        expr: pitlink_agent_tables_past_offline_limit > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Tables of agent {{ $labels.instance }} take no jackpot wagers: the offline limit is over."
          runbook: docs/alerts.md#pitlinktablespastofflinelimit
      - alert: PitlinkControllerFenced
        expr: max by (cluster) (pitlink_fenced_controllers) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "A pit of {{ $labels.cluster }} has a second controller, which is fenced off."
          runbook: docs/alerts.md#pitlinkcontrollerfenced
      - alert: PitlinkTablesOffline
        expr: sum by (cluster) (pitlink_tables_online) < max by (cluster) (pitlink_tables)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Some tables of {{ $labels.cluster }} have no agent in session with any node."
          runbook: docs/alerts.md#pitlinktablesoffline
      - alert: PitlinkOutboxBacklog
        expr: |
          (pitlink_agent_outbox_age_seconds > 60 and pitlink_agent_connected == 1)
          or pitlink_agent_outbox_events > 0.8 * pitlink_agent_outbox_limit_events
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The outbox of agent {{ $labels.instance }} does not drain, or is nearly full."
          runbook: docs/alerts.md#pitlinkoutboxbacklog
      - alert: PitlinkOutboxFailed
        expr: pitlink_agent_outbox_failed == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Agent {{ $labels.instance }} cannot write its outbox, and takes no input."
          runbook: docs/alerts.md#pitlinkoutboxfailed
