#!/bin/sh
# Creates the sample repository in GraphDB, unless it is there.
set -eu
store=http://graphdb:7200
if ! curl -fs "$store/rest/repositories/products" >/dev/null; then
  curl -fsS -F config=@/config/stack/graphdb.ttl "$store/rest/repositories"
  curl -fsS -H 'Content-Type: text/turtle' --data-binary @/config/products/data.ttl \
    "$store/repositories/products/statements"
fi
