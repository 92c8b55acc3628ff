#!/usr/bin/env bash
# Installs the tools that check the pages, once for each lock file, and prints their folder.
# It needs Node.js and npm, which building and running do not.
set -euo pipefail
web=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
tools=${XDG_CACHE_HOME:-$HOME/.cache}/pitlink/page-tools

if ! cmp -s "$web/package-lock.json" "$tools/installed.json"; then
  mkdir -p "$tools"
  cp "$web/package.json" "$web/package-lock.json" "$tools"
  npm ci --prefix "$tools" --no-audit --no-fund --ignore-scripts >&2
  cp "$web/package-lock.json" "$tools/installed.json"
fi
echo "$tools/node_modules"
