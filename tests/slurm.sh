#!/usr/bin/env bash
# Starts a Slurm of four nodes on this machine, and runs the two example jobs in it. It needs root.
# The daemons have a network of their own, with only loopback, and end with the script.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD

if [[ ${1:-} != --inside ]]; then
  config/install-packages.sh build test slurm
  [[ -d build/release ]] || cmake --preset release >/dev/null
  cmake --build build/release --target squaresort_cli squaresort_mpi >/dev/null
  exec unshare --net --uts --pid --fork --kill-child --mount-proc tests/slurm.sh --inside
fi

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # With only 127.0.0.1, getaddrinfo may find no address in use.
# The paths of sockets must be short, and MUNGE wants folders that only root may write.
state=$(mktemp -d /run/squaresort-slurm.XXXXXX)
work=$(mktemp -d "$root/build/slurm.XXXXXX")
trap 'rm -rf "$state" "$work"' EXIT
chmod 755 "$state"
cd "$work"
export PATH=$root/build/release/bin:$PATH SLURM_CONF=$state/slurm.conf SQUARESORT_CONFIG=/dev/null
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=lo

fail() {
  echo "slurm: $1" >&2
  tail -n 20 ./*.out "$state"/*.log >&2
  exit 1
}

# Waits up to two minutes for a command to succeed.
await() {
  for ((tries = 0; tries < 6000; ++tries)); do
    if "$@" 2>/dev/null; then return; fi
    sleep 0.02
  done
  fail "gave up waiting for: $*"
}

cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket=$state/munge,cred_expire=5
SlurmUser=root
StateSaveLocation=$state
SlurmctldPidFile=$state/controller.pid
SlurmctldLogFile=$state/controller.log
SlurmdSpoolDir=$state/%n
SlurmdPidFile=$state/%n.pid
SlurmdLogFile=$state/%n.log
TmpFS=$state/%n
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=n[1-4] NodeHostname=localhost NodeAddr=127.0.0.1 Port=[17001-17004] CPUs=16 RealMemory=70000
PartitionName=all Nodes=ALL Default=YES
END
mungekey --keyfile "$state/key"
munged --socket "$state/munge" --key-file "$state/key" --pid-file "$state/munge.pid" \
  --log-file "$state/munge.log" --seed-file "$state/seed"
slurmctld
for node in n{1..4}; do mkdir "$state/$node" && slurmd -N "$node"; done

all_idle() { [[ $(sinfo --noheader --format '%t %D') == 'idle 4' ]]; }
job_has() { [[ $(scontrol show job "$job") == *"$1"* ]]; }
has_ended() { [[ -z $(squeue --noheader --jobs "$job") ]]; }
expect_sorted() {
  await has_ended
  job_has JobState=COMPLETED || fail "the job for $1 failed"
  cmp "$1" expected || fail "$1 is not the sorted input"
}
reports() { python3 -c "import json; report = json.load(open('$1')); assert $2" || fail "$1 lacks $2"; }

squaresort gen --format gensort --size 400MB -o data
basenc --base16 -w 200 data | LC_ALL=C sort -S 1G | basenc --base16 -d >expected
await all_idle

# Only the memory differs from the examples' own settings, so that a small input needs scratch.
job=$(sbatch --parsable --mem=24M "$root/config/examples/sort.sbatch" data requeued --format gensort)
await grep -q '"max_body_bytes"' requeued.checkpoint/squaresort.manifest
scancel --batch --signal=USR1 "$job" # As Slurm does before the time limit.
await job_has Restarts=1
expect_sorted requeued
reports requeued.json 'report["resumed_bytes"] > 0'
echo 'slurm: sort.sbatch was requeued, resumed, and gave the sorted input'

job=$(sbatch --parsable --mem=40M "$root/config/examples/cluster.sbatch" data shared . --format gensort)
await grep -qs '"max_body_bytes"' shared.checkpoint/rank-0/squaresort.manifest
scancel --batch --signal=USR1 "$job"
await job_has Restarts=1
expect_sorted shared
reports shared.json 'report["resumed_bytes"] > 0'
reports shared.json '[rank["records"] for rank in report["ranks"]] == [1_000_000] * 4'
echo 'slurm: cluster.sbatch shared the input among four ranks, was requeued, and gave it sorted'

status=0
srun --nodes=2 --mem=40M squaresort-mpi data --format gensort -o alone 2>alone.out || status=$?
if ((status != 2)) || [[ -e alone ]] || ! grep -q -- --mpi=pmix alone.out; then
  fail "without --mpi=pmix, srun ended with status $status"
fi
echo 'slurm: without --mpi=pmix, each task refuses to sort alone'
