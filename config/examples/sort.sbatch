#!/usr/bin/env bash
# A sort that outlasts its time limit: Slurm requeues it, and it resumes from its checkpoint.
# Submit with: sbatch sort.sbatch INPUT OUTPUT [FLAG...]
# The flags are those of squaresort sort, as in -k amount:num or --format gensort.
# With Parquet, --part-size or parts by group, --time must cover the whole second pass.
#SBATCH --job-name=squaresort
#SBATCH --cpus-per-task=8
#SBATCH --mem=34G
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
#SBATCH --open-mode=append
set -uo pipefail

# Slurm gives --mem in MiB. A sixteenth is left for the shell and the kernel.
memory=$((SLURM_MEM_PER_NODE * 15 / 16))MiB

# The checkpoint and the scratch in it must be visible from whichever node gets the job next.
squaresort sort "$1" "${@:3}" --memory "$memory" --progress --checkpoint "$2.checkpoint" \
  --stats "$2.json" -o "$2" &
sorter=$!

# A minute before the limit. Ending the sort is safe at any moment.
trap 'kill "$sorter"; wait "$sorter" || scontrol requeue "$SLURM_JOB_ID"; exit' USR1
wait "$sorter"
