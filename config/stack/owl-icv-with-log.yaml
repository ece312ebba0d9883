# The daemon of docker-compose.yml beside Fuseki. It follows the store's log of changes.
targets:
  - name: products
    endpoint: {env: SPARQL_ENDPOINT}
    constraints: ../products/constraints.ttl
    changes: /changes/products.rdfp
    interval: 5m
    threshold: 5
