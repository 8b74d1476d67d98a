#!/usr/bin/env bash
# Runs the workflow on this machine and on a one-node Slurm bound to 127.0.0.1, cancels a job midway, and compares the
# merged results with the unsharded one. It needs root, and stops what it starts.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/../setup.sh"
here=$root/scripts/cluster
# Snakemake's Slurm plugin clears SLURM_CONF, so the configuration has to lie in the default place.
conf=/etc/slurm/slurm.conf

fail() {
  echo "test-slurm: $1" >&2
  tail -n 30 "${work:-/nonexistent}"/*.log >&2 2>/dev/null || true
  exit 1
}

# Waits up to a minute for a command to succeed.
await() {
  for _ in {1..600}; do
    "$@" && return
    sleep 0.1
  done
  fail "gave up waiting for: $*"
}

((EUID == 0)) || fail "this test starts Slurm's daemons, so it must run as root"
[[ ! -e $conf && ! -L $conf ]] || fail "$conf exists, and this test will not replace it"
need_debian slurmctld slurmd slurm-client munge samtools
need_python 'snakemake==9.27.*' 'snakemake-executor-plugin-slurm==2.8.*'
need_program

work=$(mktemp -d)
started=()
stop() {
  if [[ -e $work/owns-conf ]]; then
    timeout 10 scancel --user root 2>/dev/null || true
  fi
  kill "${started[@]}" 2>/dev/null || true
  wait
  [[ ! -e $work/owns-conf ]] || rm -f "$conf"
  rm -rf "$work"
}
trap stop EXIT
chmod 755 "$work"
cd "$work"

# The reference code makes each shard slow enough to be cancelled midway.
for _ in {1..6}; do cat "$root/data/reads.fq"; done >reads.fq
arguments=(local --strand both --top 1 reads.fq "$root/data/virus.fa")
"$program" "${arguments[@]}" --quiet -o whole.tsv
workflow() {
  snakemake --snakefile "$here/Snakefile" --configfile "$here/config.yaml" "${@:3}" --config program="$program" \
    query=reads.fq target="$root/data/virus.fa" options="--strand both --top 1 --simd $2" output="$1" max_memory_mb=100
}

workflow local.tsv auto --cores 2 >local.log 2>&1 || fail "the workflow failed on this machine"
cmp whole.tsv local.tsv
rm local.tsv local.tsv.parts/3-of-4.part
workflow local.tsv auto --cores 2 >rerun.log 2>&1 || fail "the rerun failed"
cmp whole.tsv local.tsv
[[ $(grep -c 'rule align:' rerun.log) == 1 ]] || fail "the rerun did more than the missing part"
echo "ok: the workflow on this machine, and a rerun of one part"

with_matrix() {
  printf ' A C G T\nA %d -3 -3 -3\nC -3 2 -3 -3\nG -3 -3 2 -3\nT -3 -3 -3 2\n' "$1" >scores.txt
  workflow matrix.paf "auto --matrix scores.txt" --cores 2 >matrix.log 2>&1 || fail "the workflow failed with a matrix"
  "$program" "${arguments[@]}" --quiet --matrix scores.txt --format paf | cmp - matrix.paf
}
with_matrix 2
with_matrix 5
echo "ok: the format follows the output's name, and a changed matrix is rerun"

mkdir -p state spool "$(dirname "$conf")"
(umask 077 && head -c 1024 /dev/urandom >munge.key)
node=$(hostname -s)
set -o noclobber
cat >"$conf" <<END
ClusterName=antidiag-test
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MinJobAge=600
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=$node Default=YES MaxTime=INFINITE State=UP
END
set +o noclobber
touch owns-conf
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" --pid-file="$work/munged.pid" \
  --seed-file="$work/munged.seed" >munged.log 2>&1 &
started+=($!)
await test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
started+=($!)
slurmd -D >slurmd.log 2>&1 &
started+=($!)
node_is_idle() { [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]]; }
await node_is_idle

# This Slurm has no accounting database, hence the first two flags.
on_slurm=(--slurm-status-command squeue --slurm-no-account --profile "$here/slurm"
  --slurm-init-seconds-before-status-checks 3 --seconds-between-status-checks 3)
workflow slurm.tsv scalar "${on_slurm[@]}" >slurm.log 2>&1 &
snakemake_pid=$!
started+=($!)
# A shard's temporary file shows that it is aligning. The node runs two jobs at most, and both started just now.
is_aligning() { compgen -G 'slurm.tsv.parts/.antidiag-*' >/dev/null; }
await is_aligning
victim=$(squeue --noheader --states RUNNING --sort i --format %i | sed -n 1p)
scancel "$victim"
wait "$snakemake_pid" || fail "the workflow failed on Slurm"
[[ $(squeue --noheader --states all --jobs "$victim" --format %T) == CANCELLED ]] || fail "job $victim was not cancelled"
cmp whole.tsv slurm.tsv
! is_aligning || fail "the cancelled job left a stray file"
echo "ok: the workflow on Slurm, with job $victim cancelled and retried"

cp reads.fq mates.fq
printf 'sample,reads,mates\nsingle,reads.fq,\npaired,reads.fq,mates.fq\n' >sheet.csv
snakemake --snakefile "$here/Snakefile" --configfile "$here/samples.yaml" "${on_slurm[@]}" --config program="$program" \
  reference="$root/data/virus.fa" samples=sheet.csv output=mapped >samples.log 2>&1 || fail "the sheet failed on Slurm"
[[ $(grep -c '^rule index:' samples.log) == 1 ]] || fail "the index was not built once"
same_as_one_run() {
  "$program" map -q -x short --read-group "@RG\tID:$1\tSM:$1" "$root/data/virus.fa" "${@:2}" |
    samtools sort | samtools view | cmp - <(samtools view "mapped/$1.bam")
  samtools idxstats "mapped/$1.bam" >/dev/null
}
same_as_one_run single reads.fq
same_as_one_run paired reads.fq mates.fq
echo "ok: a sheet of samples on Slurm"

ANTIDIAG=$program sbatch --quiet --wait --array=1-3 --output array.log "$here/array.sbatch" 3 parts "${arguments[@]}" ||
  fail "the job array failed"
"$program" merge parts/*.part | cmp whole.tsv -
echo "ok: the job array"
