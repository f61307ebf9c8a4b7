# shellcheck shell=bash
# A runner for tests written in shell. Each claim is a command that fails at its first failing step.
set -uo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
passed=0
failed=0

# claim FUNCTION [ARGUMENT...]: runs it in an empty directory, and shows its output if it fails.
claim() {
    local status
    (
        set -e
        cd "$(mktemp -d -p "$scratch")"
        "$@"
    ) >"$scratch/log" 2>&1
    status=$? # An `if` around the subshell would switch off its set -e.
    if ((status == 0)); then
        echo "ok      $*"
        passed=$((passed + 1))
    else
        echo "FAILED  $*"
        sed 's/^/    /' "$scratch/log"
        failed=$((failed + 1))
    fi
}

# fails_saying TEXT COMMAND...
fails_saying() {
    local text=$1 output
    shift
    if output=$("$@" 2>&1); then
        echo "succeeded unexpectedly: $*"
        return 1
    fi
    echo "$output"
    [[ $output == *"$text"* ]]
}

report_claims() {
    echo "$passed passed, $failed failed"
    ((failed == 0 && passed > 0))
}
