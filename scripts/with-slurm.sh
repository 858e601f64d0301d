#!/bin/sh
# Runs a command beside a one-node Slurm cluster: scripts/with-slurm.sh sinfo
# It needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
# The cluster has its own network and process namespaces, so it reaches nothing and ends with the command.
set -eu

if [ $$ != 1 ]; then
	exec unshare --net --pid --mount-proc --fork --kill-child "$0" "$@"
fi

ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, Slurm's address look-ups fail

home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
host=$(hostname -s)
export SLURM_CONF="$home/slurm.conf"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
# A requeued job waits until its old credential has expired.
AuthInfo=socket=$home/munge.socket,cred_expire=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 State=UNKNOWN
PartitionName=test Nodes=$host Default=YES State=UP
END
echo CgroupPlugin=cgroup/v1 >"$home/cgroup.conf" # unlike v2, it needs no systemd while unused

mungekey --create --keyfile="$home/munge.key"
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
	--pid-file="$home/munged.pid" --log-file="$home/munged.log" --seed-file="$home/munged.seed"
slurmctld
slurmd

tries=0
until [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; do
	if [ $((tries += 1)) -gt 60 ]; then
		echo "Slurm did not start:" >&2
		tail -n 20 "$home"/*.log >&2
		exit 1
	fi
	sleep 1
done
"$@"
