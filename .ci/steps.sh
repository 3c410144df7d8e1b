# What .ci/run and .ci/release share. It leaves them in the project's root, with make installed.
# shellcheck shell=bash
set -u -o pipefail
cd "$(dirname "$0")/.." || exit 1
export CI=true

if ! command -v make >/dev/null; then
    apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends make || exit 1
fi

work=$(mktemp -d) || exit 1
trap 'rm -rf "$work"' EXIT

# Adds the step's own count to the tally; a step without one counts as one test.
step() {
    local log=$work/$BASHPID.log
    echo "== $* (at $SECONDS s)"
    "$@" 2>&1 | grep --line-buffered -v '^  CC ' | tee "$log"
    local status=${PIPESTATUS[0]} passed failed
    read -r passed failed < <(sed -n 's/^\([0-9]*\) passed, \([0-9]*\) failed.*/\1 \2/p' "$log" | tail -n 1)
    echo "${passed:-$((status == 0))} $((${failed:-0} > 0 ? failed : status != 0))" >>"$work/tally"
}

# Waits for the steps that ran beside the others, into $work/beside, and prints the tally.
finish() {
    wait
    cat "$work/beside"
    awk '{ passed += $1; failed += $2 } END { print passed " passed, " failed " failed"; exit failed > 0 }' "$work/tally"
}
