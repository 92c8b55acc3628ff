#!/usr/bin/env bash
# Packs a release: the binary, the manual, the examples, the .proto files and the deployment files.
# Prints its path.
#
# usage: archive.sh ROOT BINARY OUT_DIR
set -euo pipefail
root=$1
binary=$2
out=$3

name=$("$binary" --version | tr ' ' -)-$(uname -m)-linux
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir -p "$work/$name/ops" "$work/$name/proto" "$out"
install -s "$binary" "$work/$name/pitlink"
cp -r "$root/README.md" "$root/CONTRIBUTING.md" "$root/docs" "$root/examples" "$work/$name"
cp -r "$root/ops/deploy" "$work/$name/ops"
cp -r "$root/proto/pitlink" "$work/$name/proto"
tar -C "$work" --owner=0 --group=0 --sort=name -czf "$out/$name.tar.gz" "$name"
(cd "$out" && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "$out/$name.tar.gz"
