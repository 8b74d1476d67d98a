#!/usr/bin/env bash
# Rebuilds the workloads from Debian's packages, installs the peers, and prints the comparison of docs/performance.md.
# usage: compare.sh [--seed N] [--runs N] [--chart FILE.svg] [WORKLOAD...]
#        compare.sh scenarios [--runs N] | sweep [--chart FILE.svg] | mapping [misses] [scaling] [qualities] | from_python
#        compare.sh jobs [--runs N] [JOB...] | genomes | recall
# Run it on an idle Debian 12 machine.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
need_debian time samtools minimap2 bwa vsearch ncbi-blast+ mummer fastani diamond-aligner mmseqs2
need_python biopython==1.88 pyopal==0.7.3 parasail==1.3.4 rapidfuzz==4.0.1
need_program
need_peers

[[ -x $cache/bin/sassy ]] || RUSTFLAGS='-C target-cpu=native' cargo install --quiet sassy@0.3.0 --root "$cache"
if [[ ${1:-} == jobs && ! -x $cache/bin/strobealign ]]; then
  RUSTFLAGS='-C target-cpu=native' cargo install --quiet strobealign@0.19.1 --root "$cache"
fi
if [[ ! -d $cache/packages/usr/share/doc/smalt ]]; then
  as_root apt-get update -qq
  download=$(mktemp -d "$cache/download.XXXXXX")
  (cd "$download" && apt-get download -qq microbiomeutil-data \
    {mmseqs2,gasic,ragout,kleborate,python3-nanoget,vsearch,seqkit,bowtie,smalt}-examples)
  for package in "$download"/*.deb; do dpkg -x "$package" "$download/packages"; done
  rm -rf "$cache/packages"
  mv "$download/packages" "$cache/packages"
  rm -r "$download"
fi
[[ ${1:-} != from_python ]] || need_wheel
case ${1:-} in
  jobs | scenarios | sweep | mapping | from_python | genomes | recall) exec python "$root/scripts/compare/$1.py" "$program" "$cache" "${@:2}" ;;
  *) exec python "$root/scripts/compare/race.py" "$program" "$cache" "$@" ;;
esac
