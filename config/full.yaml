# A tour of the keys. Paths are relative to this file.
# Check it, without asking any store, with: owl-icv check-config config/full.yaml

listen: 127.0.0.1:12464
state: ../state # The ledger. Without it, each start is a new baseline.
retention: 90d # For resolved violations and the history of counts.
log_format: text # Or json.
external_url: http://127.0.0.1:12464 # Where the links in notifications lead.
notify: # For every target. Each is a URL, or a secret.
  # - https://hooks.example.org/owl-icv
  # - {env: SLACK_WEBHOOK_URL}

web: # Our own listener. A secret is {env: NAME} or {file: PATH}.
  # token: {env: OWL_ICV_TOKEN}
  # user: operator
  # password: {file: secrets/operator}
  # cert_file: tls/owl-icv.crt
  # key_file: tls/owl-icv.key
  # hosts: [icv.example.org] # The name that a reverse proxy on this machine passes on.

targets:
  - name: products # The value of the metric label "target".
    endpoint: http://127.0.0.1:3030/products
    constraints: [products/constraints.ttl]
    # model: products/model.ttl # One ontology, split into what infers and what checks.
    # ontology: [hierarchy.ttl] # Axioms that only infer.
    interval: 30s
    deadline: 60s # For each query.
    budget: 25% # The most of the store's time to take.
    # replicas: [http://127.0.0.1:3031/products] # Copies that share the queries.
    threshold: 0.5% # For each constraint: a share of its population, or a number.
    # graphs: [http://example.org/graphs/catalogue] # Or: union_graphs: true
    # auth: {type: basic, user: monitor, password: {env: STORE_PASSWORD}} # Or digest, or graphdb.
    # auth: {type: bearer, token: {file: secrets/store-token}}
    # headers: {X-Api-Key: {env: STORE_KEY}}
    # tls: {ca_file: tls/ca.crt, cert_file: tls/client.crt, key_file: tls/client.key}
    # notify: [{file: secrets/products-mail-url}] # For this target only.
    overrides: # By constraint id, as `owl-icv compile` shows it.
      Product-hasProducer-max-1:
        threshold: 0
        waivers:
          - individual: http://example.org/saddle
            reason: Made jointly until the contract ends.
            expires: 2030-06-30
      price-is-positive:
        severity: info
        cron: "0 6 * * 1-5" # In UTC.

  - name: university
    endpoint: http://127.0.0.1:7200/repositories/lubm
    store: graphdb
    constraints: lubm.ttl
    told: true # Leave out the store's inferences, which can hide violations, and use our own.
    cron: "@hourly"
    concurrency: 4
    max_tracked: 100000 # Past this many violators, only the count is followed.
    overrides:
      UndergraduateStudent-takesCourse-max-4:
        enabled: false
