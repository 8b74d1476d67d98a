#!/usr/bin/env bash
# Runs the program on CPUs that this x86-64 machine emulates: one without SSE4.2, and Arm with NEON.
# usage: test-other-cpus.sh [old] [arm]    (both by default). It needs Debian 12; the Arm tests take about 20 minutes.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
need_debian qemu-user
need_program
cd "$root"

old() {
  local said job=(map data/virus.fa "$cache/few.fq" --format tsv)
  # Emulated scalar code takes a sixth of a second for a read.
  head -n 160 data/reads.fq >"$cache/few.fq"
  said=$(qemu-x86_64 -cpu core2duo "$program" "${job[@]}" 2>&1 >"$cache/old.tsv")
  "$program" "${job[@]}" --quiet | cmp - "$cache/old.tsv"
  [[ $said == *"no SSE4.2"* ]]
  echo "without SSE4.2: the same output, and a note that the run is slow"
}

# Debian has a newer Rust as rustc-web, with the standard library for Arm. It is unpacked, not installed.
unpack_arm_toolchain() {
  local download
  as_root dpkg --add-architecture arm64
  as_root apt-get update -qq
  download=$(mktemp -d "$cache/download.XXXXXX")
  (cd "$download" && apt-get download -qq rustc-web {libstd-rust-web-1.96,libstd-rust-web-dev}:{amd64,arm64})
  for package in "$download"/*.deb; do dpkg -x "$package" "$download/rust"; done
  mv "$download/rust" "$1"
  rm -r "$download"
}

arm() {
  local rust=$cache/arm-rust target=aarch64-unknown-linux-gnu
  need_debian gcc-aarch64-linux-gnu libc6-dev-arm64-cross libllvm22
  [[ -d $rust ]] || unpack_arm_toolchain "$rust"
  export RUSTC=$rust/usr/bin/rustc LD_LIBRARY_PATH=$rust/usr/lib/x86_64-linux-gnu CARGO_TARGET_DIR=$root/target/arm
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
  cargo test --quiet --locked --target "$target" -p antidiag-kernel --test properties
}

(($#)) || set -- old arm
for cpu; do
  case $cpu in
    old) old ;;
    arm) arm ;;
    *) echo "no such CPU: $cpu" >&2 && exit 2 ;;
  esac
done
