#!/usr/bin/env bash
# One sort on several nodes. The input and the output must be on a file system that they all share.
# Submit with: sbatch cluster.sbatch INPUT OUTPUT LOCAL_SCRATCH_FOLDER [FLAG...]
# The flags are those of squaresort sort, as in -k amount:num or --format gensort.
# The second pass is not saved, so the time limit must cover all of it.
#SBATCH --job-name=squaresort-mpi
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=68G
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -euo pipefail

# Slurm gives --mem in MiB. A sixteenth is left for MPI and the kernel.
memory=$((SLURM_MEM_PER_NODE * 15 / 16))MiB

# Shortly before the time limit, ask for another turn. It goes on from the checkpoint.
trap 'scontrol requeue "$SLURM_JOB_ID"' USR1

# Without --mpi the tasks do not find each other, and srun does not inherit --cpus-per-task.
srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit \
  squaresort-mpi "$1" "${@:4}" --memory "$memory" -T "$3" --checkpoint "$2.checkpoint" \
  --progress --stats "$2.json" -o "$2" &
wait $!
