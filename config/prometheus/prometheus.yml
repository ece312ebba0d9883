global:
  scrape_interval: 5s
  evaluation_interval: 5s
  external_labels:
    # Where people open the status page. Without it, alerts link to the scraped address.
    owl_icv_url: http://127.0.0.1:12464

rule_files: [alerts.yml]

scrape_configs:
  - job_name: owl-icv # IcvExporterDown and the dashboards look for this name.
    file_sd_configs:
      - files: [addresses/owl-icv.yml]

alerting:
  alertmanagers:
    - file_sd_configs:
        - files: [addresses/alertmanager.yml]
