route:
  receiver: webhook
  group_by: [alertname, target]
  group_wait: 5s
  group_interval: 15s
  repeat_interval: 4h
  routes:
    # In a shared group, the end of one constraint's alert would send all the others again.
    # Don't group by last_new: the earlier alert would then be sent as resolved, on its own.
    - matchers: [alertname="IcvNewViolations"]
      group_by: [alertname, target, constraint]

receivers:
  - name: webhook
    webhook_configs:
      # Put your own receiver here. Until then, alerts show only in Alertmanager's own page.
      - url: http://127.0.0.1:5001/
        send_resolved: true

inhibit_rules:
  # One page for a store that is down, and not one for each of its constraints.
  - source_matchers: [alertname="IcvStoreDown"]
    target_matchers: [alertname=~"IcvCheckFailing|IcvResultsStale"]
    equal: [instance, target]
