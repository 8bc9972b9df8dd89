#!/bin/bash
# Runs simulate.sbatch as a job array on a private one-node Slurm, interrupts two of its tasks, and
# checks that the merged shards have the counts of an undisturbed run.
#
#     check-slurm.sh PATH/TO/staircase
#
# Needs root and Debian's slurmctld, slurmd, slurm-client and munge. The daemons listen on loopback,
# keep everything in a temporary folder, and are stopped at the end.
set -euo pipefail

STAIRCASE=$(realpath "${1:?usage: check-slurm.sh PATH/TO/staircase}")
batch_script=$(realpath "$(dirname "$0")/simulate.sbatch")
port=${SLURM_CHECK_PORT:-16817}
run=(--code pff-5/6 --p 0.0144 --min-errors 0)

work=$(mktemp -d)
export STAIRCASE SLURM_CONF=$work/slurm.conf
daemons=()

stop() {
    local status=$?
    if [[ -n ${job:-} ]]; then
        scancel --quiet "$job" || true
        await "the queue to empty" queue_is_empty || true
    fi
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    if ((status != 0)); then
        tail -n 15 "$work"/*.log "$work"/*.out >&2 || true
    fi
    rm -rf "$work"
}

# await WHAT COMMAND...: waits up to two minutes for COMMAND to succeed.
await() {
    local deadline=$((SECONDS + 120))
    until "${@:2}"; do
        if ((SECONDS > deadline)); then
            echo "gave up waiting for $1" >&2
            return 1
        fi
        sleep 0.1
    done
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
is_requeued() { [[ $(scontrol show job "$1") == *JobState=PENDING*Restarts=1* ]]; }

without_seconds() { cut -d, -f1-8,10-; }

cd "$work"
trap stop EXIT
mkdir state spool
chmod 755 .
cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=check Nodes=localhost Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed" >munged.log 2>&1 &
daemons+=($!)
await munged test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N localhost >slurmd.log 2>&1 &
daemons+=($!)
await "the node" node_is_idle

# The undisturbed run sets the bits, so that on any machine a task lasts long enough to interrupt.
"$STAIRCASE" simulate "${run[@]}" --threads 1 --max-time 20s --format csv | without_seconds >undisturbed.csv
bits=$(tail -n 1 undisturbed.csv | cut -d, -f3)
job=$(sbatch --parsable --array=0-3 "$batch_script" shards "${run[@]}" --max-bits "$bits")

await "task 0 to save" test -s shards/shard-0-of-4.csv
echo "cancelling and requeueing task 0, as pre-emption does"
scontrol requeue "${job}_0"
await "task 2 to save" test -s shards/shard-2-of-4.csv
echo "warning task 2 that its time is up"
scancel --batch --signal=USR1 "${job}_2"
for task in 0 2; do
    await "task $task to be requeued" is_requeued "${job}_$task"
    scontrol update JobId="${job}_$task" StartTime=now
done
await "the array to finish" queue_is_empty
for task in 0 2; do
    grep -q interrupted "slurm-${job}_$task.out" ||
        { echo "task $task ended before it was interrupted" >&2 && exit 1; }
done

"$STAIRCASE" merge shards/*.csv --format csv | without_seconds >merged.csv
diff merged.csv undisturbed.csv
echo "the merged shards equal the undisturbed run:"
cut -d, -f1-6 merged.csv
