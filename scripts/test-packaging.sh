#!/usr/bin/env bash
# Installs the program and the Python package outside the checkout, in each way that users can, and checks that each
# gives the checkout's output on the vector kernels. What comes from git is HEAD.
# usage: test-packaging.sh [all]    (with `all`, Python's source archive is built too, which takes minutes)
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
need_program
need_wheel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cd "$root"
libraries=(antidiag-scoring antidiag-kernel antidiag-io)
# Installing below builds every package from its archive, which is what --no-verify skips.
cargo package --quiet --locked --allow-dirty --no-verify --target-dir "$work/packaged" "${libraries[@]/#/--package=}" -p antidiag
python_sources=("$root"/target/wheels/*.whl "git+file://$root")
if [[ ${1:-} == all ]]; then
  maturin sdist --out "$work/sdist" >/dev/null 2>&1
  python_sources+=("$work"/sdist/*.tar.gz)
fi
cd "$work"
for archive in packaged/package/*.crate; do tar -xzf "$archive"; done
patches=()
for library in "${libraries[@]}"; do
  patches+=(--config "patch.crates-io.$library.path='$(echo "$work/$library"-[0-9]*)'")
done
# The builds share their dependencies. Optimising would take minutes each, and says nothing about a package. Without
# it the kernels need a larger stack.
export CARGO_TARGET_DIR=$work/built CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off RUST_MIN_STACK=$((64 << 20))
cargo install --quiet --locked --root from-git --git "file://$root" antidiag
cargo install --quiet --root from-packages "${patches[@]}" --path antidiag-[0-9]*

job=(map -x short "$root/data/virus.fa" "$root/data/reads.fq" --format tsv)
"$program" "${job[@]}" --quiet >expected.tsv
for installed in from-packages from-git; do
  "$installed/bin/antidiag" "${job[@]}" --explain 2>explained | cmp expected.tsv -
  grep -q 'antidiag: clipped band ' explained
  echo "$installed: the same output, on the vector kernels"
done

for source in "${python_sources[@]}"; do
  python3 -m venv --clear fresh
  fresh/bin/pip install --quiet --disable-pip-version-check "$source"
  # The environment has no NumPy. Asking for an instruction set by name fails in a build that lacks it.
  fresh/bin/python - "$root/data" <<'PYTHON' | cmp <(tail -n +2 expected.tsv | cut -f 1,4,14) -
import platform, sys, antidiag
aligner = antidiag.Aligner("map", reads="short", simd="sse4" if platform.machine() == "x86_64" else "neon")
for hit in sum(aligner.map_all(antidiag.read(sys.argv[1] + "/reads.fq"), antidiag.read(sys.argv[1] + "/virus.fa")), []):
    print(hit.query_name, hit.score, hit.cigar, sep="\t")
PYTHON
  echo "${source##*/}: the same output from Python"
done
