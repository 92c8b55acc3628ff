#!/usr/bin/env bash
# Checks the pages' types, lints and format. With --write it mends what it can.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"
tools=$(./page-tools.sh)

"$tools/.bin/biome" check --error-on-warnings "$@" pages ../{table-agent,node,office}/pages
"$tools/.bin/tsc" --project tsconfig.json
