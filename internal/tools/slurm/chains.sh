#!/bin/sh
#SBATCH --array=1-@TASKS@
#SBATCH --cpus-per-task=@CPUS@
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@30
# Each task runs one chain of a Wishbone run, from its last checkpoint.
# The argument is the number of chains in the arrays before this one.

number=$((${1:-0} + SLURM_ARRAY_TASK_ID))
folder=@DIR@
if [ -f "$folder/run.json" ]; then
	set -- resume "$folder"
else
	set -- run @SPEC@ --out "$folder" @SETTINGS@
fi
@ENGINE@ "$@" --threads @THREADS@ --chain "$number" &
chain=$!

# Slurm sends USR1 shortly before the time limit, and TERM to cancel or requeue.
# Either way the chain saves before the script ends.
requeue=
trap 'requeue=yes; kill "$chain"' USR1
trap 'kill "$chain"' TERM
wait "$chain"
status=$?
while kill -0 "$chain" 2>/dev/null; do
	wait "$chain"
	status=$?
done
if [ -n "$requeue" ] && [ "$status" -gt 128 ]; then
	scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"

# @CALLS@
