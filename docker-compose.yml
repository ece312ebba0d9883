# docker compose up                      with Fuseki
# docker compose --profile graphdb up    with GraphDB in its place
name: owl-icv

x-checked: &checked
  interval: 5s
  timeout: 5s
  retries: 30

x-validator: &validator
  build: .
  command: [serve, --config, /config/stack/owl-icv.yaml, --listen, "0.0.0.0:12464", --state, /state]
  ports: ["127.0.0.1:12464:12464"]
  restart: unless-stopped
  networks:
    default:
      aliases: [owl-icv]

services:
  fuseki:
    profiles: [fuseki]
    build:
      context: config/stack
      dockerfile: fuseki.Dockerfile
    command: [--conf=/config/stack/fuseki.ttl]
    volumes: ["./config:/config:ro", "changes:/changes"]
    ports: ["127.0.0.1:3030:3030"]
    healthcheck:
      <<: *checked
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/3030"]

  validator:
    <<: *validator
    profiles: [fuseki]
    command: [serve, --config, /config/stack/owl-icv-with-log.yaml, --listen, "0.0.0.0:12464", --state, /state]
    environment:
      SPARQL_ENDPOINT: http://fuseki:3030/products
    volumes: ["./config:/config:ro", "ledger:/state", "changes:/changes:ro"]
    depends_on:
      fuseki: {condition: service_healthy}

  graphdb:
    profiles: [graphdb]
    image: ontotext/graphdb:10.8.9
    ports: ["127.0.0.1:7200:7200"]
    healthcheck:
      <<: *checked
      test: [CMD, curl, -fs, "http://127.0.0.1:7200/protocol"]

  graphdb-load:
    profiles: [graphdb]
    image: curlimages/curl:8.11.1
    entrypoint: [sh, /config/stack/graphdb-load.sh]
    volumes: ["./config:/config:ro"]
    depends_on:
      graphdb: {condition: service_healthy}

  validator-graphdb:
    <<: *validator
    profiles: [graphdb]
    environment:
      SPARQL_ENDPOINT: http://graphdb:7200/repositories/products
    volumes: ["./config:/config:ro", "ledger-graphdb:/state"]
    depends_on:
      graphdb-load: {condition: service_completed_successfully}

  prometheus:
    image: prom/prometheus:v2.55.1
    volumes: ["./config/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *checked
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    image: prom/alertmanager:v0.28.1
    volumes: ["./config/prometheus/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro"]
    ports: ["127.0.0.1:9093:9093"]
    healthcheck:
      <<: *checked
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9093/-/ready"]

  grafana:
    image: grafana/grafana:11.6.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/owl-icv/dashboards/overview.json
    volumes:
      - ./dashboards/provisioning:/etc/grafana/provisioning:ro
      - ./dashboards:/etc/owl-icv/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      prometheus: {condition: service_healthy}
    healthcheck:
      <<: *checked
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]

volumes:
  changes:
  ledger:
  ledger-graphdb:
  prometheus:
