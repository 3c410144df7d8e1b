#!/bin/sh
#SBATCH --job-name=glauca
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --requeue
# One shard of a study; see submit.sh. Allow about 200 MB of memory for each CPU.
set -eu
study=$1 folder=$2
shift 2
# An array of some of the shards does not say how many there are in all, so submit.sh records it.
if [ -s "$folder/shards" ]; then
    set -- --shards "$(cat "$folder/shards")" "$@"
fi
# exec, so that the scheduler's SIGTERM reaches glauca, which then stores what it has.
exec "$GLAUCA" run "$study" --shard auto --db "$folder/study.db" "$@"
