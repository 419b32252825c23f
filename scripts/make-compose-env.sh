#!/bin/sh
# Writes the secrets that compose.yaml needs to .env, for its owner alone. It never replaces one.
set -eu
if [ -e .env ]; then
  echo '.env exists, and the data depends on its DOORWARD_SECRET: edit it instead.' >&2
  exit 1
fi
umask 077
for name in DOORWARD_SECRET DOORWARD_ROOT_KEY NATS_PASSWORD NATS_CONSUMER_PASSWORD \
  REDIS_PASSWORD MONGO_PASSWORD; do
  echo "$name=$(head -c 96 /dev/urandom | base64 | tr -dc 'A-Za-z0-9' | cut -c 1-43)"
done >.env
