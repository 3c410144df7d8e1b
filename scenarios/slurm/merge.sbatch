#!/bin/sh
#SBATCH --job-name=glauca-merge
#SBATCH --time=0:30:00
# Merges a study's shards and writes its report; see submit.sh. If shards are missing, the report
# says that it is incomplete, and this job fails.
set -u
folder=$1 shards=$2
"$GLAUCA" merge "$folder/study.db" "$folder"/study.shard-*-of-"$shards".db
merged=$?
# After a refusal, study.db may still hold an earlier study.
[ "$merged" -le 1 ] || exit "$merged"
"$GLAUCA" report "$folder/study.db" && exit "$merged"
