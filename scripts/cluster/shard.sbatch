#!/usr/bin/env bash
#SBATCH --job-name=packproof
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --requeue
#
# One shard of a batch, as a task of a Slurm array:
#
#   sbatch --array=1-64 shard.sbatch 64 instances.jsonl -o results --time-limit 600
#
# The first argument is the number of shards, which stays the same when only some are submitted again.
# The others go to `packproof batch`. PACKPROOF names the program, if it is not on the PATH.
set -euo pipefail

shards=${1:?the first argument is the number of shards}
shift
# With exec, Slurm's SIGTERM reaches packproof itself, and a requeued task goes on where it stopped.
exec "${PACKPROOF:-packproof}" batch --shard "${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}/$shards" \
  --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
