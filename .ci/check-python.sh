#!/usr/bin/env bash
# Lints the Python example, and checks its types against the .proto files.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
PATH=$(ops/build/python.sh):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

ruff check --no-cache --line-length 100 --select E4,E7,E9,F,I,B,UP,ANN examples
ruff format --no-cache --line-length 100 --check examples
python -m grpc_tools.protoc -I proto --mypy_out="quiet:$work" --mypy_grpc_out="quiet:$work" proto/pitlink/v1/*.proto
MYPYPATH=$work mypy --strict --follow-imports=silent --cache-dir="$work/cache" examples/feed/follow.py
