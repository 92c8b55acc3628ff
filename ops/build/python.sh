#!/usr/bin/env bash
# Installs what the Python example needs and what checks it, once for each list, and prints the folder
# of those programs.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
tools=${XDG_CACHE_HOME:-$HOME/.cache}/pitlink/python
wanted=$(cat "$root/examples/feed/requirements.txt" "$root/.ci/python-tools.txt")

if [ "$wanted" != "$(cat "$tools/installed.txt" 2>/dev/null)" ] || ! "$tools/bin/python" -c ''; then
  # shellcheck source=ops/build/prepare.sh
  . "$root/ops/build/prepare.sh"
  python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv
  python3 -m venv --clear "$tools"
  "$tools/bin/pip" install --quiet --disable-pip-version-check -r <(echo "$wanted") >&2
  echo "$wanted" >"$tools/installed.txt"
fi
echo "$tools/bin"
