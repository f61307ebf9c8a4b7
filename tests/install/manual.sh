# shellcheck shell=bash disable=SC2154
# Claims about the installed manual. `run` sets the variables.

# section TITLE PAGE: its text as a reader sees it.
section() {
    mandoc -T ascii "$2" | sed 's/.\x08//g' | sed -n "/^$1\$/,/^[A-Z]/ { /^[A-Z]/!p }"
}

pages() {
    find "$prefix/share/man" -type f -name "$1"
}

every_export_has_a_manual_page() {
    [[ -f $prefix/share/man/man7/clq.7 ]]
    diff <(exports) <(basename -s .3 "$prefix"/share/man/man3/* | sort)
    for call in $(exports); do
        echo "$call"
        section NAME "$prefix/share/man/man3/$call.3" | grep -w "$call"
        section SYNOPSIS "$prefix/share/man/man3/$call.3" | grep -F " $call("
    done
}

# A synopsis includes the header and declares the calls again, so a difference is a conflict.
every_synopsis_agrees_with_the_headers() {
    for page in $(pages '*.3'); do
        echo "$page"
        section SYNOPSIS "$page" | gcc "${strict[@]}" -I "$prefix/include" -fsyntax-only -x c -
    done
}

every_manual_example_runs() {
    use_prefix
    for page in $(pages '*.[37]'); do
        echo "$page"
        section EXAMPLES "$page" | sed -n '/#include/,$p' >example.c
        gcc -std=c11 "${strict[@]}" example.c "${clq_flags[@]}"
        timeout 10 ./a.out
    done
}
