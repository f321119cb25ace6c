#!/bin/sh
# Runs the n8n node, its workflows and the steps of docs/n8n.md in a real n8n, against the sandbox.
# n8n takes 3 GB and some minutes to install, so it goes outside the project, to N8N_HOME, and stays there.
set -eu
cd "$(dirname "$0")/.."
export N8N_HOME="${N8N_HOME:-${TMPDIR:-/tmp}/wagate-n8n}"
export NODE24_HOME="${NODE24_HOME:-$(dirname "$(dirname "$(command -v node)")")}"
if ! "$NODE24_HOME/bin/node" --version | grep -q '^v24\.'; then
  echo 'n8n needs Node 24: set NODE24_HOME to a folder with its bin/ and include/.' >&2
  exit 1
fi

[ -f "$N8N_HOME/installed" ] || (
  PATH="$NODE24_HOME/bin:$PATH"
  mkdir -p "$N8N_HOME"
  cd "$N8N_HOME"
  # The test uses the routes of n8n's editor, which change between versions.
  npm install --prefix . --ignore-scripts --no-audit --no-fund --loglevel=error n8n@2.40.7
  # conda-forge keeps libuv's headers beside Node's own folder.
  CFLAGS='-O0 -w' CXXFLAGS="-O0 -w -I$NODE24_HOME/include" node "$NODE24_HOME/lib/node_modules/npm/node_modules/node-gyp/bin/node-gyp.js" rebuild \
    --silent --directory=node_modules/sqlite3 --nodedir="$NODE24_HOME" >/dev/null
  touch installed
)

npm ci --prefix integrations/n8n --ignore-scripts --no-audit --no-fund --loglevel=error
npm run --prefix integrations/n8n build
# Where the system allows it, n8n gets a network that has only loopback.
if unshare -rn ip link set lo up 2>/dev/null; then
  exec unshare -rn sh -c 'ip link set lo up && exec node --import tsx test/n8n/workflows.ts'
fi
exec node --import tsx test/n8n/workflows.ts
