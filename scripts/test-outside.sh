#!/usr/bin/env bash
# The tests that need other programs: aligners to compare with, readers of our formats, and Chromium.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
need_debian ncbi-data emboss emboss-data ncbi-blast+ parasail edlib-aligner ssw-align samtools bcftools tabix bwa minimap2 vsearch quicktree picard-tools chromium fonts-dejavu-core
need_python pytest playwright biopython==1.88
need_program
need_peers
ANTIDIAG=$program PEERS=$cache/peers exec pytest --quiet -p no:cacheprovider "$root/scripts/checks" "$@"
