#!/bin/sh
# Proves the package as a user gets it: packs the build, installs the tarball outside the checkout, and runs it.
# Run "npm run build" first. It needs the npm registry, or its packages in npm's cache.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
fail() { echo "check-package: $1" >&2; exit 1; }

[ -f "$checkout/dist/web/index.html" ] || fail 'there is no build: run "npm run build"'
(cd "$checkout" && npm pack --ignore-scripts --silent --pack-destination "$work") >/dev/null
cd "$work"
needed='^package/(package\.json|openapi\.yaml|(README|CONTRIBUTING)\.md|LICENSE|\.env\.example|(docs|deploy|examples)/.+|dist/web/.+|dist/.+\.(js|d\.ts))$'
extra=$(tar -tzf wagate-*.tgz | grep -Ev "$needed" || true)
[ -z "$extra" ] || fail "the package holds files that it does not need: $extra"

echo '{ "private": true, "type": "module" }' >package.json
# Compiling SQLite again would take minutes, so install scripts are skipped and the checkout's binary is copied in.
npm install --ignore-scripts --prefer-offline --no-audit --no-fund --loglevel=error ./wagate-*.tgz
binary=node_modules/better-sqlite3-multiple-ciphers/build/Release/better_sqlite3.node
mkdir -p "$(dirname "$binary")"
cp "$checkout/$binary" "$binary"

[ "$(npx --no -- wagate --version)" = "$(node -p "require('wagate/package.json').version")" ] || fail '--version is wrong'
npx --no -- wagate demo --exit >demo.log 2>&1 || fail "the demo failed: $(cat demo.log)"
grep -q 'customer got: *We are open' demo.log || fail "the demo did not finish: $(cat demo.log)"

# One program both checks the shipped types and, compiled, drives `serve` through both exports.
cp "$checkout/scripts/package-user.ts" .
"$checkout/node_modules/.bin/tsc" package-user.ts --strict --skipLibCheck --module nodenext --target es2023 \
  --typeRoots "$checkout/node_modules/@types" --types node || fail 'the shipped types do not compile'
node package-user.js
echo "check-package: $(ls wagate-*.tgz) works, $(tar -tzf wagate-*.tgz | wc -l) files in $(du -k wagate-*.tgz | cut -f1) KB"
