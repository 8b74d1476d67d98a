#!/usr/bin/env bash
# Checks that what was written against earlier releases still works. Each release's property tests must build against
# today's libraries, and its doc examples must pass. The last one's tests of the program and of the Python package must pass too.
# Stored parts and indexes are covered by the Rust tests.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
releases=(708c6d5 7d64814)
work=$root/target/released
rm -rf "$work"
mkdir -p "$work"
cd "$root"
need_program

# The libraries of today's tests serve for the old ones, which spares a second build.
cargo test --quiet --locked --workspace --all-features --no-run --message-format json >"$work/built.json"
libraries=(--edition 2024 -L "dependency=$root/target/debug/deps")
for crate in allocation_counter antidiag_kernel antidiag_scoring bio bzip2 fastrand flate2 liblzma rayon serde_json tempfile zstd; do
  libraries+=(--extern "$crate=$(grep -o "[^\"]*/lib$crate-[0-9a-f]*\.rlib" "$work/built.json" | tail -n 1)")
done

# A release's doc examples show its public items in use.
doc_examples() {
  find crates/{scoring,kernel}/src -name '*.rs' -exec awk '
    /\/\/[\/!] ```$/ && !other { inside = !inside; print "```"; next }
    /\/\/[\/!] ```./ { other = 1; next }
    /\/\/[\/!] ```$/ { other = 0; next }
    inside { sub(/^ *\/\/[\/!] ?/, ""); print }' {} +
}

for release in "${releases[@]}"; do
  echo "against $release"
  mkdir "$work/$release"
  cd "$work/$release"
  git -C "$root" archive "$release" | tar -x
  rustc "${libraries[@]}" --test --emit metadata --cap-lints allow --cfg 'feature="bio"' crates/kernel/tests/properties/main.rs
  doc_examples >examples.md
  rustdoc "${libraries[@]}" --test examples.md --test-args --quiet
done

# The last release's tests of the program include those of the ones before. Two of them quote messages, which are no promise.
CARGO_BIN_EXE_antidiag=$program CARGO_MANIFEST_DIR=$PWD/crates/cli \
  rustc "${libraries[@]}" --test --cap-lints allow crates/cli/tests/program/main.rs -o program-tests
(cd crates/cli && ../../program-tests --quiet --skip no_row_or_column_of_a_sheet --skip other_programs_words)
need_python_tests
ANTIDIAG=$program pytest --quiet -p no:cacheprovider crates/python/tests
