# Run with `promtool test rules alerts.test.yml`.
rule_files:
  - alerts.yml

tests:
  - name: PitlinkNoQuorum fires (1)
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
      - {series: 'up{cluster="c",job="pitlink-node",instance="n2"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNoQuorum
        exp_alerts:
          - exp_labels: {cluster: c, severity: critical}
            exp_annotations:
              summary: "No node of c has a quorum. No meter can pay."
              runbook: docs/alerts.md#pitlinknoquorum
  - name: PitlinkNoQuorum fires (2)
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
      - {series: 'up{cluster="c",job="pitlink-node",instance="n2"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNoQuorum
        exp_alerts:
          - exp_labels: {cluster: c, severity: critical}
            exp_annotations:
              summary: "No node of c has a quorum. No meter can pay."
              runbook: docs/alerts.md#pitlinknoquorum
  - name: PitlinkNoQuorum is quiet
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
      - {series: 'up{cluster="c",job="pitlink-node",instance="n2"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNoQuorum
        exp_alerts: []

  - name: PitlinkNodeDown fires
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNodeDown
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "Node n1 does not answer its scrape."
              runbook: docs/alerts.md#pitlinknodedown
  - name: PitlinkNodeDown is quiet (1)
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-node",instance="n1"}', values: 1x18 0 1x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNodeDown
        exp_alerts: []
  - name: PitlinkNodeDown is quiet (2)
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-agent",instance="a1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNodeDown
        exp_alerts: []

  - name: PitlinkNodeCutOff fires
    interval: 1m
    input_series:
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n2"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNodeCutOff
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "Node n1 runs, but cannot reach the quorum that the others have."
              runbook: docs/alerts.md#pitlinknodecutoff
  - name: PitlinkNodeCutOff is quiet (1)
    interval: 1m
    input_series:
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n2"}', values: 1x40}
      - {series: 'pitlink_drill_dark_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNodeCutOff
        exp_alerts: []
  - name: PitlinkNodeCutOff is quiet (2)
    interval: 1m
    input_series:
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
      - {series: 'pitlink_has_quorum{cluster="c",job="pitlink-node",instance="n2"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNodeCutOff
        exp_alerts: []

  - name: PitlinkLeaderUnstable fires
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_term{cluster="c",job="pitlink-node",instance="n1"}', values: 1+1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkLeaderUnstable
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "c has had more than three elections in 15 minutes."
              runbook: docs/alerts.md#pitlinkleaderunstable
  - name: PitlinkLeaderUnstable is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_term{cluster="c",job="pitlink-node",instance="n1"}', values: 1x10 2x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkLeaderUnstable
        exp_alerts: []

  - name: PitlinkMemberLagging fires
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_member_lag_entries{cluster="c",job="pitlink-node",instance="n1",member="3"}', values: 5000x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkMemberLagging
        exp_alerts:
          - exp_labels: {cluster: c, member: "3", severity: warning}
            exp_annotations:
              summary: "Member 3 is more than 1,000 log entries behind."
              runbook: docs/alerts.md#pitlinkmemberlagging
  - name: PitlinkMemberLagging is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_member_lag_entries{cluster="c",job="pitlink-node",instance="n1",member="3"}', values: 5000x3 2x37}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkMemberLagging
        exp_alerts: []

  - name: PitlinkReplicasDiverged fires
    interval: 1m
    input_series:
      - {series: 'pitlink_diverged_members{cluster="c",job="pitlink-node",instance="n1"}', values: 2x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkReplicasDiverged
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: critical}
            exp_annotations:
              summary: "Node n1 holds other books than another member."
              runbook: docs/alerts.md#pitlinkreplicasdiverged
  - name: PitlinkReplicasDiverged is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_diverged_members{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkReplicasDiverged
        exp_alerts: []

  - name: PitlinkVersionsMixed fires
    interval: 1m
    input_series:
      - {series: 'pitlink_build_info{cluster="c",job="pitlink-node",instance="n1",version="0.1.0"}', values: 1x90}
      - {series: 'pitlink_build_info{cluster="c",job="pitlink-node",instance="n2",version="0.2.0"}', values: 1x90}
    alert_rule_test:
      - eval_time: 70m
        alertname: PitlinkVersionsMixed
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "The nodes of c have run different versions for an hour."
              runbook: docs/alerts.md#pitlinkversionsmixed
  - name: PitlinkVersionsMixed is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_build_info{cluster="c",job="pitlink-node",instance="n1",version="0.2.0"}', values: 1x90}
      - {series: 'pitlink_build_info{cluster="c",job="pitlink-node",instance="n2",version="0.2.0"}', values: 1x90}
      - {series: 'pitlink_build_info{cluster="c",job="pitlink-agent",instance="a1",version="0.1.0"}', values: 1x90}
    alert_rule_test:
      - eval_time: 70m
        alertname: PitlinkVersionsMixed
        exp_alerts: []

  - name: PitlinkUpgradeUnfinished fires
    interval: 5m
    input_series:
      - {series: 'pitlink_rules_level{cluster="c",job="pitlink-node",instance="n1"}', values: 0x2200}
      - {series: 'pitlink_newest_rules_level{cluster="c",job="pitlink-node",instance="n1"}', values: 1x2200}
      - {series: 'pitlink_older_agents{cluster="c",job="pitlink-node",instance="n1"}', values: 0x2200}
    alert_rule_test:
      - eval_time: 7d1h
        alertname: PitlinkUpgradeUnfinished
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "For a week, the rules level or an agent of c has been behind its nodes."
              runbook: docs/alerts.md#pitlinkupgradeunfinished
  - name: PitlinkUpgradeUnfinished fires (2)
    interval: 5m
    input_series:
      - {series: 'pitlink_rules_level{cluster="c",job="pitlink-node",instance="n1"}', values: 1x2200}
      - {series: 'pitlink_newest_rules_level{cluster="c",job="pitlink-node",instance="n1"}', values: 1x2200}
      - {series: 'pitlink_older_agents{cluster="c",job="pitlink-node",instance="n1"}', values: 1x2200}
    alert_rule_test:
      - eval_time: 7d1h
        alertname: PitlinkUpgradeUnfinished
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "For a week, the rules level or an agent of c has been behind its nodes."
              runbook: docs/alerts.md#pitlinkupgradeunfinished
  - name: PitlinkUpgradeUnfinished is quiet
    interval: 5m
    input_series:
      - {series: 'pitlink_rules_level{cluster="c",job="pitlink-node",instance="n1"}', values: 1x2200}
      - {series: 'pitlink_newest_rules_level{cluster="c",job="pitlink-node",instance="n1"}', values: 1x2200}
      - {series: 'pitlink_older_agents{cluster="c",job="pitlink-node",instance="n1"}', values: 0x2200}
    alert_rule_test:
      - eval_time: 7d1h
        alertname: PitlinkUpgradeUnfinished
        exp_alerts: []

  - name: PitlinkSlowCommits fires
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_commit_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="0.064"}', values: 0x40}
      - {series: 'pitlink_raft_commit_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="2.048"}', values: 0+60x40}
      - {series: 'pitlink_raft_commit_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="+Inf"}', values: 0+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkSlowCommits
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "One commit in a hundred through n1 takes over half a second."
              runbook: docs/alerts.md#pitlinkslowcommits
  - name: PitlinkSlowCommits is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_commit_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="0.064"}', values: 0+60x40}
      - {series: 'pitlink_raft_commit_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="2.048"}', values: 0+60x40}
      - {series: 'pitlink_raft_commit_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="+Inf"}', values: 0+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkSlowCommits
        exp_alerts: []

  - name: PitlinkDiskStalled fires
    interval: 1m
    input_series:
      - {series: 'pitlink_disk_stalled_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 2+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkDiskStalled
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: critical}
            exp_annotations:
              summary: "A write has hung on node n1."
              runbook: docs/alerts.md#pitlinkdiskstalled
  - name: PitlinkDiskStalled is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_disk_stalled_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkDiskStalled
        exp_alerts: []

  - name: PitlinkDataDamaged fires
    interval: 1m
    input_series:
      - {series: 'pitlink_data_damaged{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkDataDamaged
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: critical}
            exp_annotations:
              summary: "The data of n1 is damaged or old, and it is out of service."
              runbook: docs/alerts.md#pitlinkdatadamaged
  - name: PitlinkDataDamaged is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_data_damaged{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkDataDamaged
        exp_alerts: []

  - name: PitlinkScrubOverdue fires
    interval: 4h
    input_series:
      - {series: 'pitlink_scrub_passed_timestamp_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 3600x30}
      - {series: 'process_start_time_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0x30}
    alert_rule_test:
      - eval_time: 96h
        alertname: PitlinkScrubOverdue
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "No scrub of n1 has passed lately, so damage could go unnoticed."
              runbook: docs/alerts.md#pitlinkscruboverdue
  - name: PitlinkScrubOverdue is quiet (1)
    interval: 4h
    input_series:
      - {series: 'pitlink_scrub_passed_timestamp_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0+14400x30}
      - {series: 'process_start_time_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0x30}
    alert_rule_test:
      - eval_time: 96h
        alertname: PitlinkScrubOverdue
        exp_alerts: []
  - name: PitlinkScrubOverdue is quiet (2)
    interval: 4h
    input_series:
      - {series: 'pitlink_scrub_passed_timestamp_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0x30}
      - {series: 'process_start_time_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 340000x30}
    alert_rule_test:
      - eval_time: 96h
        alertname: PitlinkScrubOverdue
        exp_alerts: []

  - name: PitlinkLogsDropped fires
    interval: 1m
    input_series:
      - {series: 'pitlink_log_lines_dropped_total{cluster="c",job="pitlink-node",instance="n1"}', values: 0+5x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkLogsDropped
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "Nothing is reading the logs of n1, so lines are dropped."
              runbook: docs/alerts.md#pitlinklogsdropped
  - name: PitlinkLogsDropped is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_log_lines_dropped_total{cluster="c",job="pitlink-node",instance="n1"}', values: 5x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkLogsDropped
        exp_alerts: []

  - name: PitlinkSlowSyncs fires (1)
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_fsync_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="0.064"}', values: 0x40}
      - {series: 'pitlink_raft_fsync_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="2.048"}', values: 0+60x40}
      - {series: 'pitlink_raft_fsync_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="+Inf"}', values: 0+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkSlowSyncs
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "One sync in a hundred on n1 takes over 100 ms."
              runbook: docs/alerts.md#pitlinkslowsyncs
  - name: PitlinkSlowSyncs fires (2)
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_fsync_duration_seconds_bucket{cluster="c",job="pitlink-agent",instance="a1",le="0.064"}', values: 0x40}
      - {series: 'pitlink_agent_fsync_duration_seconds_bucket{cluster="c",job="pitlink-agent",instance="a1",le="2.048"}', values: 0+60x40}
      - {series: 'pitlink_agent_fsync_duration_seconds_bucket{cluster="c",job="pitlink-agent",instance="a1",le="+Inf"}', values: 0+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkSlowSyncs
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-agent, instance: a1, severity: warning}
            exp_annotations:
              summary: "One sync in a hundred on a1 takes over 100 ms."
              runbook: docs/alerts.md#pitlinkslowsyncs
  - name: PitlinkSlowSyncs is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_raft_fsync_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="0.064"}', values: 0+60x40}
      - {series: 'pitlink_raft_fsync_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="2.048"}', values: 0+60x40}
      - {series: 'pitlink_raft_fsync_duration_seconds_bucket{cluster="c",job="pitlink-node",instance="n1",le="+Inf"}', values: 0+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkSlowSyncs
        exp_alerts: []

  - name: PitlinkDiskFilling fires
    interval: 1m
    input_series:
      - {series: 'pitlink_disk_free_bytes{cluster="c",job="pitlink-node",instance="n1"}', values: 10x40}
      - {series: 'pitlink_disk_size_bytes{cluster="c",job="pitlink-node",instance="n1"}', values: 100x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkDiskFilling
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "The disk of n1 is more than 85% full."
              runbook: docs/alerts.md#pitlinkdiskfilling
  - name: PitlinkDiskFilling is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_disk_free_bytes{cluster="c",job="pitlink-node",instance="n1"}', values: 20x40}
      - {series: 'pitlink_disk_size_bytes{cluster="c",job="pitlink-node",instance="n1"}', values: 100x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkDiskFilling
        exp_alerts: []

  - name: PitlinkCertificateExpiring fires
    interval: 1m
    input_series:
      - {series: 'pitlink_certificate_expiry_timestamp_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 2505600x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkCertificateExpiring
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-node, instance: n1, severity: warning}
            exp_annotations:
              summary: "The certificate of n1, or one above it, expires within 30 days."
              runbook: docs/alerts.md#pitlinkcertificateexpiring
  - name: PitlinkCertificateExpiring is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_certificate_expiry_timestamp_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 2678400x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkCertificateExpiring
        exp_alerts: []

  - name: PitlinkMeterRunningDry fires
    interval: 1m
    input_series:
      - {series: 'pitlink_meter_amount_dollars{cluster="c",job="pitlink-node",instance="n1",link="blazing",meter="main"}', values: 150x40}
      - {series: 'pitlink_meter_dry_below_dollars{cluster="c",job="pitlink-node",instance="n1",link="blazing",meter="main"}', values: 2000x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkMeterRunningDry
        exp_alerts:
          - exp_labels: {cluster: c, link: blazing, meter: main, severity: warning}
            exp_annotations:
              summary: "Meter blazing/main is below its seed or its largest fixed pay."
              runbook: docs/alerts.md#pitlinkmeterrunningdry
  - name: PitlinkMeterRunningDry is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_meter_amount_dollars{cluster="c",job="pitlink-node",instance="n1",link="blazing",meter="main"}', values: 2000x40}
      - {series: 'pitlink_meter_dry_below_dollars{cluster="c",job="pitlink-node",instance="n1",link="blazing",meter="main"}', values: 2000x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkMeterRunningDry
        exp_alerts: []

  - name: PitlinkHouseCoveredMeter fires
    interval: 1m
    input_series:
      - {series: 'pitlink_house_covers_total{cluster="c",job="pitlink-node",instance="n1"}', values: 0x10 1x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHouseCoveredMeter
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "A meter could not cover a pay, and the house made up the rest."
              runbook: docs/alerts.md#pitlinkhousecoveredmeter
  - name: PitlinkHouseCoveredMeter is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_house_covers_total{cluster="c",job="pitlink-node",instance="n1"}', values: 3x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHouseCoveredMeter
        exp_alerts: []

  - name: PitlinkHitUndecided fires
    interval: 1m
    input_series:
      - {series: 'pitlink_oldest_undecided_hit_age_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHitUndecided
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "A percentage hit has waited over ten minutes for a supervisor."
              runbook: docs/alerts.md#pitlinkhitundecided
  - name: PitlinkHitUndecided is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_oldest_undecided_hit_age_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0+60x9 0x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHitUndecided
        exp_alerts: []

  - name: PitlinkHitsInDoubt fires
    interval: 1m
    input_series:
      - {series: 'pitlink_hits_in_doubt{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHitsInDoubt
        exp_alerts:
          - exp_labels: {cluster: c, severity: critical}
            exp_annotations:
              summary: "Hits may have been paid before the restore, and await an executive."
              runbook: docs/alerts.md#pitlinkhitsindoubt
  - name: PitlinkHitsInDoubt is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_hits_in_doubt{cluster="c",job="pitlink-node",instance="n1"}', values: 1x5 0x35}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHitsInDoubt
        exp_alerts: []

  - name: PitlinkNotReopened fires
    interval: 1m
    input_series:
      - {series: 'pitlink_reconciling{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNotReopened
        exp_alerts:
          - exp_labels: {cluster: c, severity: critical}
            exp_annotations:
              summary: "The jackpots are closed, and no console can pay one until they are reopened."
              runbook: docs/alerts.md#pitlinknotreopened
  - name: PitlinkNotReopened is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_reconciling{cluster="c",job="pitlink-node",instance="n1"}', values: 1x5 0x35}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkNotReopened
        exp_alerts: []

  - name: PitlinkLostInRestore fires (1)
    interval: 1m
    input_series:
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="award-lost"}', values: 0x10 1x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkLostInRestore
        exp_alerts:
          - exp_labels: {cluster: c, code: award-lost, severity: critical}
            exp_annotations:
              summary: "An agent reports rounds or awards that the restored books lack (award-lost)."
              runbook: docs/alerts.md#pitlinklostinrestore
  - name: PitlinkLostInRestore fires (2)
    interval: 1m
    input_series:
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="award-lost"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkLostInRestore
        exp_alerts:
          - exp_labels: {cluster: c, code: award-lost, severity: critical}
            exp_annotations:
              summary: "An agent reports rounds or awards that the restored books lack (award-lost)."
              runbook: docs/alerts.md#pitlinklostinrestore
  - name: PitlinkLostInRestore is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="award-lost"}', values: 0x40}
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="no-wager"}', values: 0+1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkLostInRestore
        exp_alerts: []

  - name: PitlinkShortfall fires
    interval: 1m
    input_series:
      - {series: 'pitlink_shortfalls_total{cluster="c",job="pitlink-node",instance="n1"}', values: 0x10 1x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkShortfall
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "A winner at a cut-off table was paid less than its display showed."
              runbook: docs/alerts.md#pitlinkshortfall
  - name: PitlinkShortfall is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_shortfalls_total{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkShortfall
        exp_alerts: []

  - name: PitlinkMoneyInSuspense fires
    interval: 1m
    input_series:
      - {series: 'pitlink_suspense_dollars{cluster="c",job="pitlink-node",instance="n1"}', values: 5x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkMoneyInSuspense
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "Wagers that no link could take are held in suspense."
              runbook: docs/alerts.md#pitlinkmoneyinsuspense
  - name: PitlinkMoneyInSuspense is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_suspense_dollars{cluster="c",job="pitlink-node",instance="n1"}', values: 5x10 0x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkMoneyInSuspense
        exp_alerts: []

  - name: PitlinkEventsRefused fires
    interval: 1m
    input_series:
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="wrong-pit"}', values: 0+1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkEventsRefused
        exp_alerts:
          - exp_labels: {cluster: c, code: wrong-pit, severity: warning}
            exp_annotations:
              summary: "The cluster refuses what a table has taken (wrong-pit)."
              runbook: docs/alerts.md#pitlinkeventsrefused
  - name: PitlinkEventsRefused is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="wrong-pit"}', values: 4x40}
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="hit-decided"}', values: 0+1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkEventsRefused
        exp_alerts: []

  - name: PitlinkCardGuessing fires
    interval: 1m
    input_series:
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="too-many-swipes"}', values: 0x10 2x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkCardGuessing
        exp_alerts:
          - exp_labels: {cluster: c, code: too-many-swipes, severity: warning}
            exp_annotations:
              summary: "So many unknown cards were swiped that a pit or operator is locked out."
              runbook: docs/alerts.md#pitlinkcardguessing
  - name: PitlinkCardGuessing is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="too-many-swipes"}', values: 0x40}
      - {series: 'pitlink_refusals_total{cluster="c",job="pitlink-node",instance="n1",code="card-unknown"}', values: 0x10 1x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkCardGuessing
        exp_alerts: []

  - name: PitlinkAgentDown fires
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-agent",instance="a1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkAgentDown
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-agent, instance: a1, severity: critical}
            exp_annotations:
              summary: "Agent a1 does not answer its scrape."
              runbook: docs/alerts.md#pitlinkagentdown
  - name: PitlinkAgentDown is quiet
    interval: 1m
    input_series:
      - {series: 'up{cluster="c",job="pitlink-agent",instance="a1"}', values: 1x40}
      - {series: 'up{cluster="c",job="pitlink-node",instance="n1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkAgentDown
        exp_alerts: []

  - name: PitlinkPitCutOff fires
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_connected{cluster="c",job="pitlink-agent",instance="a1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkPitCutOff
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-agent, instance: a1, severity: warning}
            exp_annotations:
              summary: "Agent a1 is cut off from the cluster."
              runbook: docs/alerts.md#pitlinkpitcutoff
  - name: PitlinkPitCutOff is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_connected{cluster="c",job="pitlink-agent",instance="a1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkPitCutOff
        exp_alerts: []

  - name: PitlinkTablesPastOfflineLimit fires
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_tables_past_offline_limit{cluster="c",job="pitlink-agent",instance="a1"}', values: 4x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkTablesPastOfflineLimit
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-agent, instance: a1, severity: critical}
            exp_annotations:
              summary: "Tables of agent a1 take no jackpot wagers: the offline limit is over."
              runbook: docs/alerts.md#pitlinktablespastofflinelimit
  - name: PitlinkTablesPastOfflineLimit is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_tables_past_offline_limit{cluster="c",job="pitlink-agent",instance="a1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkTablesPastOfflineLimit
        exp_alerts: []

  - name: PitlinkTablesOffline fires
    interval: 1m
    input_series:
      - {series: 'pitlink_tables_online{cluster="c",job="pitlink-node",instance="n1"}', values: 2x40}
      - {series: 'pitlink_tables_online{cluster="c",job="pitlink-node",instance="n2"}', values: 1x40}
      - {series: 'pitlink_tables{cluster="c",job="pitlink-node",instance="n1"}', values: 4x40}
      - {series: 'pitlink_tables{cluster="c",job="pitlink-node",instance="n2"}', values: 4x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkTablesOffline
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "Some tables of c have no agent in session with any node."
              runbook: docs/alerts.md#pitlinktablesoffline
  - name: PitlinkTablesOffline is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_tables_online{cluster="c",job="pitlink-node",instance="n1"}', values: 2x40}
      - {series: 'pitlink_tables_online{cluster="c",job="pitlink-node",instance="n2"}', values: 2x40}
      - {series: 'pitlink_tables{cluster="c",job="pitlink-node",instance="n1"}', values: 4x40}
      - {series: 'pitlink_tables{cluster="c",job="pitlink-node",instance="n2"}', values: 4x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkTablesOffline
        exp_alerts: []

  - name: PitlinkOutboxBacklog fires (1)
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_outbox_age_seconds{cluster="c",job="pitlink-agent",instance="a1"}', values: 0+60x40}
      - {series: 'pitlink_agent_connected{cluster="c",job="pitlink-agent",instance="a1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkOutboxBacklog
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-agent, instance: a1, severity: warning}
            exp_annotations:
              summary: "The outbox of agent a1 does not drain, or is nearly full."
              runbook: docs/alerts.md#pitlinkoutboxbacklog
  - name: PitlinkOutboxBacklog fires (2)
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_outbox_events{cluster="c",job="pitlink-agent",instance="a1"}', values: 900x40}
      - {series: 'pitlink_agent_outbox_limit_events{cluster="c",job="pitlink-agent",instance="a1"}', values: 1000x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkOutboxBacklog
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-agent, instance: a1, severity: warning}
            exp_annotations:
              summary: "The outbox of agent a1 does not drain, or is nearly full."
              runbook: docs/alerts.md#pitlinkoutboxbacklog
  - name: PitlinkOutboxBacklog is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_outbox_age_seconds{cluster="c",job="pitlink-agent",instance="a1"}', values: 0+60x40}
      - {series: 'pitlink_agent_connected{cluster="c",job="pitlink-agent",instance="a1"}', values: 0x40}
      - {series: 'pitlink_agent_outbox_events{cluster="c",job="pitlink-agent",instance="a1"}', values: 100x40}
      - {series: 'pitlink_agent_outbox_limit_events{cluster="c",job="pitlink-agent",instance="a1"}', values: 1000x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkOutboxBacklog
        exp_alerts: []

  - name: PitlinkOutboxFailed fires
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_outbox_failed{cluster="c",job="pitlink-agent",instance="a1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkOutboxFailed
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-agent, instance: a1, severity: critical}
            exp_annotations:
              summary: "Agent a1 cannot write its outbox, and takes no input."
              runbook: docs/alerts.md#pitlinkoutboxfailed
  - name: PitlinkOutboxFailed is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_agent_outbox_failed{cluster="c",job="pitlink-agent",instance="a1"}', values: 0x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkOutboxFailed
        exp_alerts: []

  - name: PitlinkAwardOwed fires
    interval: 1m
    input_series:
      - {series: 'pitlink_oldest_owed_award_age_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 3000+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkAwardOwed
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "An award has been owed for over an hour, with no payment on record."
              runbook: docs/alerts.md#pitlinkawardowed
  - name: PitlinkAwardOwed is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_oldest_owed_award_age_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 3000+60x5 0x35}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkAwardOwed
        exp_alerts: []

  - name: PitlinkHistoryLost fires
    interval: 1m
    input_series:
      - {series: 'pitlink_pits_ahead{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHistoryLost
        exp_alerts:
          - exp_labels: {cluster: c, severity: critical}
            exp_annotations:
              summary: "A pit has seen a history that the books lack, so the jackpots are closed."
              runbook: docs/alerts.md#pitlinkhistorylost
  - name: PitlinkHistoryLost is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_pits_ahead{cluster="c",job="pitlink-node",instance="n1"}', values: 1x5 0x35}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkHistoryLost
        exp_alerts: []

  - name: PitlinkControllerFenced fires
    interval: 1m
    input_series:
      - {series: 'pitlink_fenced_controllers{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkControllerFenced
        exp_alerts:
          - exp_labels: {cluster: c, severity: critical}
            exp_annotations:
              summary: "A pit of c has a second controller, which is fenced off."
              runbook: docs/alerts.md#pitlinkcontrollerfenced
  - name: PitlinkControllerFenced is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_fenced_controllers{cluster="c",job="pitlink-node",instance="n1"}', values: 1x5 0x35}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkControllerFenced
        exp_alerts: []

  - name: PitlinkBackupLagging fires
    interval: 1m
    input_series:
      - {series: 'pitlink_backup_lag_seconds{cluster="c",job="pitlink-backup",instance="b1"}', values: 0+60x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkBackupLagging
        exp_alerts:
          - exp_labels: {cluster: c, job: pitlink-backup, instance: b1, severity: warning}
            exp_annotations:
              summary: "The followed backup on b1 is not current."
              runbook: docs/alerts.md#pitlinkbackuplagging
  - name: PitlinkBackupLagging is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_backup_lag_seconds{cluster="c",job="pitlink-backup",instance="b1"}', values: 0x18 90 0x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkBackupLagging
        exp_alerts: []

  - name: PitlinkAwardHeld fires
    interval: 1m
    input_series:
      - {series: 'pitlink_longest_hold_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0x18 30+60x8}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkAwardHeld
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "A hit that was keyed over a minute ago waits for a silent pit."
              runbook: docs/alerts.md#pitlinkawardheld
  - name: PitlinkAwardHeld is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_longest_hold_seconds{cluster="c",job="pitlink-node",instance="n1"}', values: 0x19 45 0x19}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkAwardHeld
        exp_alerts: []

  - name: PitlinkPitGivenUp fires
    interval: 1m
    input_series:
      - {series: 'pitlink_pits_given_up_total{cluster="c",job="pitlink-node",instance="n1"}', values: 0x10 1x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkPitGivenUp
        exp_alerts:
          - exp_labels: {cluster: c, severity: warning}
            exp_annotations:
              summary: "A silent pit was given up, and may have a winner who hit first."
              runbook: docs/alerts.md#pitlinkpitgivenup
  - name: PitlinkPitGivenUp is quiet
    interval: 1m
    input_series:
      - {series: 'pitlink_pits_given_up_total{cluster="c",job="pitlink-node",instance="n1"}', values: 1x40}
    alert_rule_test:
      - eval_time: 20m
        alertname: PitlinkPitGivenUp
        exp_alerts: []
