# The targets are those of `pitlink init` with no arguments: each `metrics_listen`, which is the
# process's own port plus 1000. The rules and the dashboard rely on the job names and on `cluster`.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: pitlink-node
    static_configs:
      - targets: ["127.0.0.1:8401", "127.0.0.1:8402", "127.0.0.1:8403"]
        labels:
          cluster: pitlink
  - job_name: pitlink-agent
    static_configs:
      - targets: ["127.0.0.1:8481", "127.0.0.1:8482"]
        labels:
          cluster: pitlink
  # Where `pitlink backup --follow` runs, with this as its `--metrics-listen`.
  - job_name: pitlink-backup
    static_configs:
      - targets: ["127.0.0.1:8490"]
        labels:
          cluster: pitlink
