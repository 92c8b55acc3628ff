#!/usr/bin/env bash
# Prints the path of the last release's `pitlink`, which it builds once into the cache.
#
# Exits with 3 where the checkout lacks that commit, as a shallow clone or an archive does.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
commit=dfa8b57e671bcec89a57ce5f0fc343591435d04e

# shellcheck source=ops/build/prepare.sh
. "$root/ops/build/prepare.sh"
folder=$pitlink_cache/released-${commit:0:7}

if [ ! -x "$folder/pitlink" ]; then
  if ! git -C "$root" cat-file -e "$commit^{commit}" 2>/dev/null; then
    echo "This checkout lacks the history back to the last release, commit ${commit:0:7}." >&2
    exit 3
  fi
  echo "Building the last release once, into $folder" >&2
  rm -rf "$folder"
  mkdir -p "$folder/source"
  # With today's dates, or cargo could take an earlier build in the shared target folder for current.
  git -C "$root" archive "$commit" | tar -xm -C "$folder/source"
  prepare_build "$folder/source"
  (cd "$folder/source" && cargo build --locked --workspace --bins >&2)
  # A copy: the next build of this checkout puts its own binary back under that name.
  cp "$CARGO_TARGET_DIR/debug/pitlink" "$folder/pitlink.partial"
  mv "$folder/pitlink.partial" "$folder/pitlink"
  rm -rf "$folder/source"
fi
echo "$folder/pitlink"
