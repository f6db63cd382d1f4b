#!/bin/bash
# Writes a Java trust store that holds the image's public authorities and each certificate of a PEM file.
#
#   trust_authority.sh <PEM file> <trust store>
set -euo pipefail
pem=$1 trust_store=$2

cat "$JAVA_HOME/lib/security/cacerts" >"$trust_store"

# keytool reads only the first certificate of a file.
count=0 certificate=''
while IFS= read -r line || [[ $line ]]; do
  [[ $line == *'-BEGIN CERTIFICATE-'* ]] && certificate=''
  certificate+=$line$'\n'
  [[ $line == *'-END CERTIFICATE-'* ]] || continue
  count=$((count + 1))
  # The password is the one that every JDK ships with; the store holds nothing secret.
  "$JAVA_HOME/bin/keytool" -importcert -noprompt -alias "store-$count" -keystore "$trust_store" -storepass changeit \
    <<<"$certificate"
done <"$pem"

if ((count == 0)); then
  echo "multimno: $pem holds no certificate; put the authority's, in PEM form, under ca.crt in the ConfigMap" >&2
  exit 1
fi
