# shellcheck shell=bash disable=SC2154
# Claims about a program under ThreadSanitizer that uses the installed, uninstrumented library,
# with no suppressions. `run` sets the variables.

build_handover() {
    use_prefix
    "$1" -O1 -g -fsanitize=thread "$here/handover.c" -o handover "${clq_flags[@]}"
}

# handover BACKEND WAY CAPACITY
handover() {
    echo "$*"
    CLQ_BACKEND=$1 TSAN_OPTIONS='halt_on_error=1 atexit_sleep_ms=0' timeout 60 ./handover "$2" "$3"
}

thread_sanitizer_accepts_correct_programs() {
    build_handover "$1"
    for backend in hazard rcu tagged; do
        for way in poll batches take eventfd iterator retire drop limit any; do
            for capacity in 0 1 2; do
                handover "$backend" "$way" "$capacity"
            done
        done
    done
}

thread_sanitizer_accepts_short_lived_queues() {
    use_prefix
    "$1" -O1 -g -fsanitize=thread "$here/short_lives.c" -o short_lives "${clq_flags[@]}"
    for backend in hazard rcu tagged; do
        for capacity in 0 1 2; do
            CLQ_BACKEND=$backend TSAN_OPTIONS='halt_on_error=1 atexit_sleep_ms=0' \
                timeout 60 ./short_lives "$capacity"
        done
    done
}

thread_sanitizer_still_reports_a_race() {
    build_handover "$1"
    for backend in hazard rcu tagged; do
        fails_saying ' offer_and_then_read ' handover "$backend" racy 0
    done
}

thread_sanitizer_accepts_sleepers_on_the_posix_platform() {
    local prefix=$PWD/prefix
    install_seeing_only liburcu-bp build "$prefix" -Dplatform=posix -Doptimization=0 \
        -Dexamples=disabled
    thread_sanitizer_accepts_correct_programs gcc
}
