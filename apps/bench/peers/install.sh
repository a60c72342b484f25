#!/usr/bin/env bash
# Installs ClickHouse and DuckDB into build/peers with npm, which needs Node.js 18 or later, and prints
# the path of the script that runs them.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$(realpath "$here/../../..")
command -v npm >/dev/null || "$root/config/install-packages.sh" node >&2

mkdir -p "$root/build/peers"
cp "$here"/{databases.js,package.json} "$root/build/peers"
npm install --silent --no-audit --no-fund --ignore-scripts --prefix "$root/build/peers" >&2
echo "$root/build/peers/databases.js"
