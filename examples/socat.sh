#!/bin/sh
# Switches a link over the Unix socket. With `mediad serve --demo --socket /tmp/demo.sock`:
#   MEDIAD_SOCKET=/tmp/demo.sock examples/socat.sh
set -eu

# One request a line. The daemon hangs up once it has answered them all; -t is how long to wait.
socat -t 60 - "UNIX-CONNECT:${MEDIAD_SOCKET:?set it to the socket of the daemon}" <<'EOF'
{"jsonrpc":"2.0","id":1,"method":"link.set","params":{"device":"vimc","source":{"entity":"Debayer A","pad":1},"sink":{"entity":"Scaler","pad":0},"enabled":false}}
{"jsonrpc":"2.0","id":2,"method":"link.set","params":{"device":"vimc","source":{"entity":"Debayer B","pad":1},"sink":{"entity":"Scaler","pad":0},"enabled":true}}
EOF
