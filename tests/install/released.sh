# shellcheck shell=bash disable=SC2154
# Claims about programs that were built for release 1.0, on the installed library. 1.0/ has that
# release's headers and examples, and never changes. `run` sets the variables.

build_for_the_release() {
    use_prefix
    gcc -O1 -pthread -I "$here/1.0/include" -iquote "$root" "$1" -o program -L "$prefix/lib" -lclq
}

a_program_built_for_the_release_runs() {
    build_for_the_release "$here/old_user.c"
    timeout 60 ./program | diff - <(echo "built for 1.0, run on $(version)")
}

the_released_demo_runs() {
    build_for_the_release "$here/1.0/examples/count_lines.c"
    seq 200000 >numbers
    timeout 60 ./program numbers | tr -s ' ' |
        diff - <(printf "%s 200000 lines $(wc -c <numbers) bytes\n" hazard rcu tagged)
}

the_released_job_queue_runs() {
    build_for_the_release "$here/1.0/examples/job_queue.c"
    for backend in hazard rcu tagged; do
        CLQ_BACKEND=$backend timeout 60 ./program | tee output
        grep -x 'client 1 leaves: 6 jobs dropped' output
        awk '/^job/ { print $2 }' output | sort -n | diff - <(seq 0 23)
    done
}

the_released_event_loop_runs() {
    build_for_the_release "$here/1.0/examples/event_loop.c"
    for backend in hazard rcu tagged; do
        CLQ_BACKEND=$backend timeout 60 ./program | diff - <(seq -f 'message %g' 20)
    done
}
