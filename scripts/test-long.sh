#!/usr/bin/env bash
# usage: scripts/test-long.sh [MINUTES [FILTER]]
# Runs the property tests whose names hold FILTER on one new seed after another, for 20 minutes by default.
# It stops at the first failure, and says how to repeat it.
set -euo pipefail
cd "$(dirname "$0")/.."
minutes=${1:-20}
filter=${2:-every_option}

built=$(cargo test --locked -p antidiag-kernel --all-features --test properties --no-run 2>&1) || { echo "$built" >&2; exit 1; }
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# A copy, so that the tree can be built again meanwhile.
cp "$(sed -n 's/.*Executable .*(\(.*\))$/\1/p' <<<"$built")" "$folder/properties"

first=${ANTIDIAG_TEST_SEED:-$(date +%s)}
SECONDS=0
for ((seed = first; SECONDS < 60 * minutes; seed++)); do
  if ! ANTIDIAG_TEST_SEED=$seed "$folder/properties" "$filter" >"$folder/log" 2>&1; then
    cat "$folder/log"
    echo "repeat with: ANTIDIAG_TEST_SEED=$seed cargo test -p antidiag-kernel --test properties $filter" >&2
    exit 1
  fi
  grep -q '^test result: ok. [1-9]' "$folder/log" || { echo "no test's name holds '$filter'" >&2; exit 2; }
done
echo "$((seed - first)) seeds passed, from $first on"
