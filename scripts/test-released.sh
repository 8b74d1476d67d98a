#!/usr/bin/env bash
# Checks that programs written against the first release's Rust interface still work: its property tests must build
# against today's libraries, and its doc examples must pass. Stored parts are covered by the Rust tests.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
release=708c6d5
work=$root/target/released
rm -rf "$work"
mkdir -p "$work"/{old,src}
git -C "$root" archive "$release" crates/scoring crates/kernel | tar -xmC "$work/old"

# The release's doc examples show its public items in use.
awk '/\/\/[\/!] ```$/ && !other { inside = !inside; print "//! ```"; next }
  /\/\/[\/!] ```./ { other = 1; next }
  /\/\/[\/!] ```$/ { other = 0; next }
  inside { sub(/^ *\/\/[\/!]/, "//!"); print }' "$work"/old/crates/{scoring,kernel}/src/*.rs "$work"/old/crates/kernel/src/api/*.rs >"$work/src/lib.rs"
cat >"$work/Cargo.toml" <<END
[package]
name = "released"
edition = "2024"

[workspace]

[dependencies]
allocation-counter = "0.8"
antidiag-kernel = { path = "$root/crates/kernel", features = ["bio"] }
antidiag-scoring = { path = "$root/crates/scoring" }
bio = "4"
fastrand = "2"
rayon = "1"

[[test]]
name = "properties"
path = "old/crates/kernel/tests/properties/main.rs"

$(sed -n '/^\[profile.dev\]/,$p' "$root/Cargo.toml")
END
cp "$root/Cargo.lock" "$work"
cd "$work"
export CARGO_TARGET_DIR=$root/target
cargo check --quiet --test properties
cargo test --quiet --doc
