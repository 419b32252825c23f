#!/usr/bin/env bash
# Runs the Java consumer against the Doorward that `npm start` runs from this checkout. It plays
# the operator: it creates a token, a user and a certificate, and removes them again.
# Needs Java 17 and Maven. The argument is a folder of Kaa's schemas; the default is avro/kaa.
set -euo pipefail
cd "$(dirname "$0")/../.."

work=$(mktemp -d)
export SCHEMAS=${1:-avro/kaa} NATS_URL=$(<"${DOORWARD_DATA_DIR:-.doorward}/consumer-nats-url")
export APP=java-example TOKEN=token-$RANDOM$RANDOM USERNAME=java-$RANDOM PASSWORD=pass-$RANDOM$RANDOM
export CERTIFICATE=$work/client.pem

keytool=(keytool -keystore "$work/keys" -storepass example -alias client)
"${keytool[@]}" -genkeypair -keyalg EC -dname 'EMAILADDRESS=ca@example.org, CN=Devices, O="Example, Inc."' 2>/dev/null
"${keytool[@]}" -exportcert -rfc >"$CERTIFICATE"

certificate=$(./doorward certificate create "$CERTIFICATE" | awk '$1 == "id" { print $2 }')
./doorward token create --app "$APP" --endpoint sensor --token "$TOKEN" >/dev/null
./doorward user create "$USERNAME" --password-stdin <<<"$PASSWORD" >/dev/null
remove() {
  ./doorward certificate delete "$certificate"
  ./doorward token delete --app "$APP" --endpoint sensor
  ./doorward user delete "$USERNAME"
  rm -r "$work"
}
trap remove EXIT

mvn --quiet --batch-mode --file examples/java-consumer compile exec:java | while read -r line; do
  echo "$line"
  if [[ $line == *Waiting* ]]; then ./doorward user revoke "$USERNAME" >/dev/null; fi
done
