#!/usr/bin/env bash
# Runs its arguments while a private one-node Slurm is up. It needs root.
# The daemons live in new network and mount namespaces, so the machine's own Slurm is untouched.
set -euo pipefail

for tool in sbatch slurmctld slurmd munged ip unshare; do
    command -v "$tool" >/dev/null || { echo "$tool is missing: install slurm-wlm, munge and iproute2" >&2; exit 1; }
done
if [[ ${1:-} != --isolated ]]; then
    exec unshare --net --mount "$0" --isolated "$@"
fi
shift

home=$(mktemp --directory)
finish() {
    local daemons
    daemons=$(jobs -p)
    [[ -z $daemons ]] || kill $daemons
    wait
    rm -rf "$home"
}
trap finish EXIT

ip link set lo up
ip address add 127.0.0.2/8 dev lo # name lookup refuses to work with 127.0.0.1 alone
chmod 755 "$home"
mount --bind "$home" /etc/slurm # jobs look for the configuration here and nowhere else

node=$(hostname --short)
printf '%s\n' >"$home/slurm.conf" \
    ClusterName=test SlurmUser=root "SlurmctldHost=$node(127.0.0.1)" \
    "AuthInfo=socket=$home/munge" "StateSaveLocation=$home" "SlurmdSpoolDir=$home" \
    "SlurmctldPidFile=$home/controller.pid" "SlurmdPidFile=$home/node.pid" \
    ProctrackType=proctrack/linuxproc TaskPlugin=task/none MpiDefault=none \
    SelectType=select/cons_tres SelectTypeParameters=CR_Core_Memory \
    SchedulerParameters=batch_sched_delay=0 \
    "NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=6000" \
    "PartitionName=test Nodes=$node Default=YES"

mungekey --create --keyfile "$home/key"
munged --foreground --key-file "$home/key" --socket "$home/munge" \
    --pid-file "$home/munge.pid" --seed-file "$home/seed" &>"$home/munged.log" &
timeout 30 sh -c "until [ -S '$home/munge' ]; do sleep 0.2; done"
slurmctld -D &>"$home/slurmctld.log" &
slurmd -D &>"$home/slurmd.log" &
if ! timeout 60 sh -c 'until sinfo --noheader --format %T 2>/dev/null | grep -qx idle; do sleep 0.5; done'; then
    tail "$home"/*.log >&2
    exit 1
fi

"$@"
