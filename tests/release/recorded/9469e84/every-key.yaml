# Each key of the configuration file. The files that it names are made by the test.
listen: 127.0.0.1:0
state: state
retention: 30d
log_format: json
web:
  token: {env: SECRET}
  user: operator
  password: {file: secret}
  cert_file: own.crt
  key_file: own.key
  hosts: [icv.example.org]
targets:
  - name: remote
    endpoint: {env: ENDPOINT}
    replicas: [{env: ENDPOINT}]
    graphs: [http://example.org/graph]
    union_graphs: false
    store: GraphDB
    told: true
    constraints: [rules.ttl]
    constraints_graphs: []
    ontology: ontology.ttl
    model: []
    axioms: "Prefix: : <http://example.org/> Class: Shop SubClassOf: sells some Product"
    reasoning: rewrite
    semantics: epistemic
    redundant_types: true
    ignore_imports: true
    fetch_imports: false
    skip_imported: true
    skip_unsupported: true
    allow_empty: true
    ask: false
    interval: 5m
    deadline: 10
    concurrency: 4
    budget: 25%
    max_tracked: 100
    threshold: 0.5%
    auth: {type: digest, user: monitor, password: {env: SECRET}}
    headers: {X-Key: {env: SECRET}, X-Team: data}
    tls: {ca_file: ca.crt, cert_file: own.crt, key_file: own.key}
    overrides:
      one-price:
        enabled: true
        severity: info
        interval: 1h
        threshold: 3
        waivers: [{individual: ":waived", reason: Known., expires: 2999-01-01}]
      Product-hasProducer-max-1: {cron: "0 6 * * 1-5"}
  - name: local
    data: data.ttl
    constraints: shapes.ttl
    cron: "@hourly"
    auth: {type: bearer, token: {file: secret}}
