# The first two alerts carry the constraint's own severity: error, warning or info.
# Keep the rules in one group, and in this order: each record is read by the rule after it.
groups:
  - name: owl-icv
    rules:
      # Alertmanager notifies again only for an alert with other labels, so the time of the last new
      # violation is one. Fixing or acknowledging a violator does not move it.
      # While the daemon can't be scraped, the last value stands.
      - record: icv:new_violations:open
        expr: |
          icv_unacknowledged_violations
            * on (instance, target, constraint) group_left (severity, kind) (icv_violations * 0 + 1)
            * on (instance, target, constraint) group_left (last_new)
              count_values without () ("last_new", icv_last_new_violation_timestamp_seconds)
          or on (instance, target, constraint)
            (icv:new_violations:open and on (job, instance) up == 0)

      # An alert that has ended stays so, or a violator that left and returned would notify twice.
      - record: icv:new_violations:ended
        expr: |
          icv:new_violations:open == 0
            and on (instance, target, constraint, last_new) ALERTS{alertname="IcvNewViolations"}
          or icv:new_violations:open * 0 and icv:new_violations:ended

      - alert: IcvNewViolations
        expr: icv:new_violations:open > 0 unless icv:new_violations:ended
        annotations:
          summary: 'New data breaks {{ $labels.constraint }} on {{ $labels.target }}'
          description: 'New violators, neither fixed nor acknowledged: {{ $value }}. See who at {{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}?state=new'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}?state=new'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvnewviolations'

      - alert: IcvOverThreshold
        expr: icv_violations > on (instance, target, constraint) group_left icv_violations_threshold
        for: 5m
        annotations:
          summary: 'Too many violations of {{ $labels.constraint }} on {{ $labels.target }}'
          description: 'Individuals that violate it: {{ $value }}. See who at {{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvoverthreshold'

      - alert: IcvInconsistent
        expr: icv_inconsistent == 1
        labels:
          severity: error
        annotations:
          summary: 'The data of {{ $labels.target }} contradicts its ontology'
          description: 'See the individuals, and the axioms that clash, at {{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvinconsistent'

      # No check can succeed under a hold. So a hold neither starts nor ends an alert for a failure.
      - alert: IcvConsistencyCheckFailing
        expr: |
          icv_consistency_check_success == 0 unless icv_store_up == 0
            unless (icv_held == 1 unless on (instance, target)
              ALERTS{alertname="IcvConsistencyCheckFailing", alertstate="firing"})
        for: 10m
        labels:
          severity: error
        annotations:
          summary: 'The consistency of {{ $labels.target }} is not being checked'
          description: 'The page gives the reason.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvconsistencycheckfailing'

      - alert: IcvConstraintsMasked
        expr: count by (job, instance, target) (icv_masked == 1)
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: 'Inference hides violations on {{ $labels.target }}'
          description: 'Constraints that cannot fail: {{ $value }}.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}?q=masked'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvconstraintsmasked'

      - alert: IcvCheckFailing
        expr: |
          icv_check_success == 0 unless on (instance, target) icv_held == 1
          or icv_check_success == 0 and on (instance, target, constraint)
            ALERTS{alertname="IcvCheckFailing", alertstate="firing"}
        for: 10m
        labels:
          severity: error
        annotations:
          summary: '{{ $labels.constraint }} on {{ $labels.target }} is not being checked'
          description: 'Its count is old or absent. The page gives the reason.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvcheckfailing'

      - record: icv:held:last_timestamp_seconds
        expr: (icv_held == 1) * time() or icv:held:last_timestamp_seconds and on (job, instance) up

      # The run after a hold gets as much time as any other.
      - alert: IcvResultsStale
        expr: |
          time() - icv_check_last_success_timestamp_seconds > icv_check_stale_after_seconds
            unless icv_check_stale_after_seconds
              >= on (instance, target) group_left () (time() - icv:held:last_timestamp_seconds)
        for: 1m
        labels:
          severity: error
        annotations:
          summary: 'The result of {{ $labels.constraint }} on {{ $labels.target }} is stale'
          description: 'The last good check was {{ $value | humanizeDuration }} ago.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvresultsstale'

      # Six hours in all. A break between holds counts only if a run was recorded in it.
      - alert: IcvHeldTooLong
        expr: max_over_time(icv_held[15m]) == 1 unless increase(icv_runs_total[15m]) > 0
        for: 5h45m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.target }} has been held, and not checked, for hours'
          description: 'A load is stuck, or keeps placing holds. No violation is reported until they end.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvheldtoolong'

      # The daemon remembers the loss. While it can't be scraped, the last value stands.
      - record: icv:population:shrunk
        expr: |
          icv_population and icv_shrunk == 1
          or icv:population:shrunk and on (job, instance) up == 0

      - alert: IcvPopulationCollapsed
        expr: icv:population:shrunk
        for: 2m
        labels:
          severity: error
        annotations:
          summary: 'Data may be lost: {{ $labels.constraint }} on {{ $labels.target }} applies to far fewer individuals'
          description: 'Its population is down to {{ $value }}. Restore the data, or accept the loss at {{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvpopulationcollapsed'

      - alert: IcvStoreDown
        expr: |
          icv_store_up == 0
            unless (icv_held == 1 unless on (instance, target)
              ALERTS{alertname="IcvStoreDown", alertstate="firing"})
        for: 2m
        labels:
          severity: error
        annotations:
          summary: 'The store of {{ $labels.target }} is down'
          description: 'It does not answer, refuses our login, or shows no data.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvstoredown'

      - alert: IcvFeedBehind
        expr: |
          (icv_feed_up == 0 or icv_feed_lag_seconds > 60) unless icv_held == 1 unless icv_store_up == 0
        for: 10m
        labels:
          severity: error
        annotations:
          summary: 'Changes to {{ $labels.target }} are not being checked as they come'
          description: 'Its feed cannot be read, or the checks are over a minute behind it.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvfeedbehind'

      - alert: IcvDrift
        expr: increase(icv_drift_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: 'The feed of {{ $labels.target }} misses changes'
          description: 'A full run found violators, or fixes, that no change had led to. The log of the daemon names one.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvdrift'

      - alert: IcvReceiverDown
        expr: icv_notification_success == 0
        for: 10m
        labels:
          severity: error
        annotations:
          summary: 'Notifications for {{ $labels.target }} do not reach {{ $labels.receiver }}'
          description: 'They are kept, and sent when it is back. The log of the daemon gives the reason.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvreceiverdown'

      - alert: IcvExporterDown
        expr: up{job="owl-icv"} == 0 or absent(up{job="owl-icv"})
        for: 2m
        labels:
          severity: error
        annotations:
          summary: 'owl-icv is down, and no data is being checked'
          description: 'Read the log of the daemon. If it is running, check the scrape address and credentials.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvexporterdown'

      - alert: IcvReloadRefused
        expr: icv_config_last_reload_successful == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: 'owl-icv refused its new configuration'
          description: 'The old one is still in use. Run owl-icv check-config on the file.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvreloadrefused'
