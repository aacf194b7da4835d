#!/bin/sh
# Reads and sets a format over HTTP. With `mediad serve --demo --http 127.0.0.1:8080`:
#   MEDIAD_URL=http://127.0.0.1:8080 examples/curl.sh
# A daemon with real devices also needs MEDIAD_TOKEN.
set -eu
: "${MEDIAD_URL:?set it to the URL of the daemon}"

rpc() {
    curl --silent --show-error --fail-with-body "$MEDIAD_URL/rpc" \
        --header "Authorization: Bearer ${MEDIAD_TOKEN:-}" \
        --header 'Content-Type: application/json' --data "$1"
    echo
}

rpc '{"jsonrpc": "2.0", "id": 1, "method": "device.list"}'

rpc '{"jsonrpc": "2.0", "id": 2, "method": "format.set", "params": {
    "device": "vimc", "entity": "Sensor A", "pad": 0,
    "format": {"code": "SBGGR8_1X8", "width": 1280, "height": 720}}}'

# A batch. TRY state lasts as long as one request, so the second call sees what the first tried.
rpc '[
  {"jsonrpc": "2.0", "id": 3, "method": "format.set", "params": {
      "device": "vimc", "entity": "Sensor B", "pad": 0, "which": "try", "format": {"width": 99999}}},
  {"jsonrpc": "2.0", "id": 4, "method": "format.get", "params": {
      "device": "vimc", "entity": "Sensor B", "pad": 0, "which": "try"}}
]'
