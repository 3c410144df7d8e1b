#!/bin/sh
# Usage: submit.sh STUDY FOLDER SHARDS [OPTION OF glauca run]...
# Runs a study as a Slurm array, then merges its shards and writes FOLDER/study.db and study.html.
# Submit it again to finish whatever was cut short: finished shards end at once.
# glauca must be on the PATH, or named by GLAUCA. Set the partition, account and time limit in the
# two .sbatch files, or with SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
set -eu
[ $# -ge 3 ] || { sed -n '2s/^# //p' "$0" >&2; exit 2; }
here=$(dirname "$0")
study=$1 folder=$2 shards=$3
shift 3
export GLAUCA="${GLAUCA:-glauca}"

# Finds any mistake in the study now, and not after a wait in the queue.
"$GLAUCA" run "$study" --dry-run --shard "0/$shards" --db "$folder/study.shard-0-of-$shards.db" "$@"
mkdir -p "$folder"
array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$folder/shard-%a.log" \
    "$here/shard.sbatch" "$study" "$folder" "$@")
# afterany, so that when a shard fails the merge still runs, and names it.
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$folder/merge.log" \
    "$here/merge.sbatch" "$folder" "$shards")
echo "Submitted the array as job ${array%%;*} and the merge as job ${merge%%;*}."
