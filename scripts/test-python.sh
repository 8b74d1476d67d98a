#!/usr/bin/env bash
# Builds the Python package's wheel, installs it, and runs its type checks and tests.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
need_python mypy==2.4.1
need_program
need_python_tests
cd "$cache"
mypy --strict --cache-dir "$cache/mypy" "$root/crates/python/python/antidiag"
python -m mypy.stubtest antidiag._native
ANTIDIAG=$program exec pytest --quiet -p no:cacheprovider "$root/crates/python/tests" "$@"
