# The first two alerts carry the constraint's own severity: error, warning or info.
groups:
  - name: owl-icv
    rules:
      # By timestamp, because increase() misses a counter that first appears after a restart.
      - alert: IcvNewViolations
        expr: |
          icv_violations
            and on (instance, target, constraint) time() - icv_last_new_violation_timestamp_seconds < 900
            unless on (instance, target, constraint) time() - icv_newest_open_violation_timestamp_seconds >= 900
        annotations:
          summary: 'New data breaks {{ $labels.constraint }} on {{ $labels.target }}'
          description: 'Individuals that violate it now, old and new: {{ $value }}.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}?state=new'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvnewviolations'

      - alert: IcvOverThreshold
        expr: icv_violations > on (instance, target, constraint) group_left icv_violations_threshold
        for: 5m
        annotations:
          summary: 'Too many violations of {{ $labels.constraint }} on {{ $labels.target }}'
          description: 'Individuals that violate it: {{ $value }}.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvoverthreshold'

      - alert: IcvInconsistent
        expr: icv_inconsistent == 1
        labels:
          severity: error
        annotations:
          summary: 'The data of {{ $labels.target }} contradicts its ontology'
          description: 'The page names the individuals, and the axioms that clash.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvinconsistent'

      - alert: IcvConsistencyCheckFailing
        expr: icv_consistency_check_success == 0 unless icv_store_up == 0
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
        expr: icv_check_success == 0
        for: 10m
        labels:
          severity: error
        annotations:
          summary: '{{ $labels.constraint }} on {{ $labels.target }} is not being checked'
          description: 'Its count is old or absent. The page gives the reason.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvcheckfailing'

      - alert: IcvResultsStale
        expr: time() - icv_check_last_success_timestamp_seconds > icv_check_stale_after_seconds
        for: 1m
        labels:
          severity: error
        annotations:
          summary: 'The result of {{ $labels.constraint }} on {{ $labels.target }} is stale'
          description: 'The last good check was {{ $value | humanizeDuration }} ago.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvresultsstale'

      - alert: IcvPopulationCollapsed
        expr: icv_population < max_over_time(icv_population[1h]) / 2
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.constraint }} on {{ $labels.target }} applies to less than half of what it did'
          description: 'Its population is now {{ $value }}. Data may be missing.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}/constraints/{{ $labels.constraint }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvpopulationcollapsed'

      - alert: IcvStoreDown
        expr: icv_store_up == 0
        for: 2m
        labels:
          severity: error
        annotations:
          summary: 'The store of {{ $labels.target }} is down'
          description: 'It does not answer, refuses our login, or shows no data.'
          page_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/targets/{{ $labels.target }}'
          runbook_url: '{{ or $externalLabels.owl_icv_url (print "http://" $labels.instance) }}/runbook#icvstoredown'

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
