#!/usr/bin/env bash
# Builds RocksDB from the sources in the librocksdb-sys crate into OUT/librocksdb.a.
#
# The crate's own build compiles each of some 350 files alone, for every cargo profile and every
# target folder. Parsing the same headers is most of that work, so a few unity files take a quarter
# of the time, and one archive then serves every build.
#
# usage: rocksdb.sh CRATE_DIR OUT
set -euo pipefail
crate=$1
out=$2
units=8

mkdir -p "$(dirname "$out")"
work=$(mktemp -d "$out.XXXXXX")
trap 'rm -rf "$work"' EXIT

grep -v -e '^util/build_version.cc' -e '^[[:space:]]*$' "$crate/rocksdb_lib_sources.txt" |
  sed 's/.*/#include "&"/' >"$work/all"
split -d -a 1 -n "l/$units" --additional-suffix=.cc "$work/all" "$work/unit"
cp "$crate/build_version.cc" "$work/version.cc"

# No -msse4.2, though it would speed up the log's checksums: a hypervisor's default processor lacks it.
flags=(-O2 -std=c++20 -fPIC -w -ffunction-sections -fdata-sections -include cstdint
  -I"$crate/rocksdb/include" -I"$crate/rocksdb" -I"$crate"
  -I"$crate/rocksdb/third-party/gtest-1.8.1/fused-src"
  -DNDEBUG=1 -DHAVE_ALIGNED_NEW -DHAVE_UINT128_EXTENSION -DOS_LINUX
  -DROCKSDB_PLATFORM_POSIX -DROCKSDB_LIB_IO_POSIX -DROCKSDB_SCHED_GETCPU_PRESENT
  -DROCKSDB_AUXV_GETAUXVAL_PRESENT -DROCKSDB_FALLOCATE_PRESENT -DROCKSDB_RANGESYNC_PRESENT)

# One compiler takes up to 2 GiB.
jobs=$(awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 2097152); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)

# shellcheck disable=SC2016 # The inner shell expands these.
printf '%s\0' "$work"/*.cc | xargs -0 -P "$jobs" -I{} bash -c '
  file=$1; total=$2; shift 2
  "${CXX:-c++}" "$@" -c "$file" -o "$file.part" && mv "$file.part" "$file.o" || exit 255
  done=("${file%/*}"/*.o)
  echo "   RocksDB: ${#done[@]} of $total parts compiled" >&2
' compile {} $((units + 1)) "${flags[@]}"

ar crs "$work/librocksdb.a" "$work"/*.o
mkdir -p "$out"
mv "$work/librocksdb.a" "$out/librocksdb.a"
