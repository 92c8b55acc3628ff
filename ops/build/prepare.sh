# shellcheck shell=bash
# Sourced by `run` and `.ci/run`: system packages, the RocksDB archive and cargo's environment.

pitlink_cache=${XDG_CACHE_HOME:-$HOME/.cache}/pitlink

# Installs Debian packages, or names them and fails where it cannot.
install_packages() {
  [ $# -gt 0 ] || return 0
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  if [ "$(id -u)" != 0 ]; then
    if [ -t 0 ]; then apt=(sudo "${apt[@]}"); else apt=(sudo -n "${apt[@]}"); fi
  fi
  echo "Installing system packages: $*" >&2
  if ! { command -v apt-get >/dev/null && "${apt[@]}" update &&
    "${apt[@]}" install -y --no-install-recommends "$@"; } >&2; then
    echo "error: these system packages are needed and could not be installed: $*" >&2
    echo "On Debian or Ubuntu: sudo apt-get install $*" >&2
    return 1
  fi
}

# Takes COMMAND:PACKAGE pairs, and installs the package of each command that is not there.
install_missing() {
  local pair missing=()
  for pair; do
    PATH=$PATH:/usr/sbin:/sbin command -v "${pair%%:*}" >/dev/null || missing+=("${pair#*:}")
  done
  install_packages "${missing[@]}"
}

has_libclang() {
  [ -n "${LIBCLANG_PATH-}" ] ||
    compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null ||
    compgen -G '/usr/lib*/libclang.so' >/dev/null
}

# Builds the RocksDB archive once for each version of its sources and of its script.
prepare_rocksdb() {
  local root=$1 version script crate
  script=$(dirname "${BASH_SOURCE[0]}")/rocksdb.sh
  version=$(sed -n '/^name = "librocksdb-sys"/{n;s/version = "\(.*\)"/\1/p;}' "$root/Cargo.lock")
  version+=-$(sha256sum <"$script" | cut -c1-8)
  export ROCKSDB_LIB_DIR=$pitlink_cache/rocksdb-$version ROCKSDB_STATIC=1
  [ ! -f "$ROCKSDB_LIB_DIR/librocksdb.a" ] || return 0

  mkdir -p "$pitlink_cache"
  (
    flock 9
    [ ! -f "$ROCKSDB_LIB_DIR/librocksdb.a" ] || exit 0
    crate=$(cd "$root" && cargo metadata --locked --format-version 1 |
      grep -o '"manifest_path":"[^"]*/librocksdb-sys[^"/]*/Cargo.toml"' | cut -d'"' -f4)
    echo "Building RocksDB once, into $ROCKSDB_LIB_DIR (about four minutes on two cores)" >&2
    "$script" "$(dirname "$crate")" "$ROCKSDB_LIB_DIR"
  ) 9>"$pitlink_cache/rocksdb.lock"
}

prepare_build() {
  local root=$1 missing=()
  if ! command -v cargo >/dev/null; then
    echo "error: cargo is not on the PATH. Install Rust 1.95 or later: https://rustup.rs" >&2
    return 1
  fi
  command -v "${CXX:-c++}" >/dev/null || missing+=(g++)
  has_libclang || missing+=(libclang-dev)
  install_packages "${missing[@]}"

  [ -n "${ROCKSDB_LIB_DIR-}" ] || prepare_rocksdb "$root"
  CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$pitlink_cache/target}")
  export CARGO_TARGET_DIR
}
