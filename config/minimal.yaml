# The least that works. Try: owl-icv serve --config config/minimal.yaml
targets:
  - name: products
    data: products/data.ttl # For a store: endpoint: http://127.0.0.1:3030/products
    constraints: products/constraints.ttl
