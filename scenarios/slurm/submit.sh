#!/bin/sh
# Usage: submit.sh STUDY FOLDER SHARDS [--array=LIST] [OPTION OF glauca run]...
# Runs a study as a Slurm array, then merges its shards and writes FOLDER/study.db and study.html.
# Submit it again to finish whatever was cut short: finished shards end at once. To submit only
# some of the shards, which count from 0, add a list such as --array=3,10-12.
# glauca must be on the PATH, or named by GLAUCA. Set the partition, account and time limit in the
# two .sbatch files, or with SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
set -eu
here=$(dirname "$0")

# Takes --array out, and leaves the other arguments in their order.
list='' previous=''
for argument; do
    shift
    case $argument in
    --array) ;;
    --array=*) list=${argument#*=} ;;
    *) if [ "$previous" = --array ]; then list=$argument; else set -- "$@" "$argument"; fi ;;
    esac
    previous=$argument
done
if [ $# -lt 3 ] || [ "$previous" = --array ]; then
    sed -n '2s/^# //p' "$0" >&2
    exit 2
fi
study=$1 folder=$2 shards=$3
shift 3
export GLAUCA="${GLAUCA:-glauca}"

# In a shell from srun or salloc these describe that shell's job, and the new jobs would inherit
# them. Those that say how to reach Slurm stay.
names=$(env | sed -nE 's/^((SLURM|PMIX?|OMPI_COMM_WORLD)_[A-Za-z0-9_]*)=.*/\1/p')
for name in $names; do
    case $name in
    SLURM_CONF* | SLURM_CLUSTERS | SLURM_JWT) ;;
    *) unset "$name" ;;
    esac
done

# Finds any mistake in the study now, and not after a wait in the queue.
"$GLAUCA" run "$study" --dry-run --shard "0/$shards" --db "$folder/study.shard-0-of-$shards.db" "$@"
for number in $(echo "$list" | sed 's/%.*//; s/:[0-9]*//g; s/[^0-9]/ /g'); do
    if [ "$number" -ge "$shards" ]; then
        echo "$0: --array=$list: there is no shard $number; they count from 0 to $((shards - 1))" >&2
        exit 2
    fi
done
if [ -n "$list" ] && [ -s "$folder/shards" ] && [ "$(cat "$folder/shards")" -ne "$shards" ]; then
    echo "$0: $folder was submitted as $(cat "$folder/shards") shards, not $shards;" \
        "give that number, or leave out --array to divide the study anew" >&2
    exit 2
fi

mkdir -p "$folder"
echo "$shards" >"$folder/shards"
array=$(sbatch --parsable --array="${list:-0-$((shards - 1))}" --output="$folder/shard-%a.log" \
    "$here/shard.sbatch" "$study" "$folder" --shards "$shards" "$@")
# afterany, so that when a shard fails the merge still runs, and names it.
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$folder/merge.log" \
    "$here/merge.sbatch" "$folder" "$shards")
echo "Submitted the array as job ${array%%;*} and the merge as job ${merge%%;*}."
