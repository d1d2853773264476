#!/usr/bin/env bash
# Run a command beside a single-node Slurm that has a loopback network of its own, and stop that afterwards.
# Needs root and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
export PATH=$PATH:/usr/sbin:/sbin
if [ -z "${SLURM_SCRATCH:-}" ]; then
  for tool in slurmctld slurmd sbatch munged ip; do
    command -v $tool >/dev/null ||
      { echo "$tool is missing: apt-get install slurmctld slurmd slurm-client munge iproute2" >&2; exit 1; }
  done
  [ "$(id -u)" = 0 ] || { echo "The test's Slurm needs root." >&2; exit 1; }
  SLURM_SCRATCH=$(mktemp -d) exec unshare --net "$0" "$@"
fi

dir=$SLURM_SCRATCH
daemons=()
stop() {
  scancel --user root 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$dir"
}
trap stop EXIT
ip link set lo up
ip addr add 127.0.0.2/8 dev lo # getaddrinfo wants one address besides 127.0.0.1
chmod 755 "$dir"
mkdir "$dir/state" "$dir/spool" "$dir/bin"
(umask 077 && head -c 128 /dev/urandom >"$dir/munge.key")

export SLURM_CONF=$dir/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$dir/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=debug Nodes=localhost Default=YES State=UP
CONF
# Snakemake's job-step plugin drops SLURM_CONF before it calls srun.
printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$dir/bin/srun"
chmod +x "$dir/bin/srun"
export PATH=$dir/bin:$PATH

munged -F -f --key-file "$dir/munge.key" --socket "$dir/munge.socket" --pid-file "$dir/munged.pid" \
  --seed-file "$dir/munge.seed" >"$dir/munged.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S "$dir/munge.socket" ] || sleep 0.1; done
slurmctld -D >"$dir/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$dir/slurmd.log" 2>&1 &
daemons+=($!)
up() { [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; }
for _ in $(seq 60); do up || sleep 0.5; done
up || { tail "$dir"/*.log >&2; echo "Slurm did not start." >&2; exit 1; }
"$@"
