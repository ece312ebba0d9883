# The daemon of docker-compose.yml beside GraphDB. That file passes --listen and --state.
targets:
  - name: products
    endpoint: {env: SPARQL_ENDPOINT}
    constraints: ../products/constraints.ttl
    interval: 10s
    threshold: 5
