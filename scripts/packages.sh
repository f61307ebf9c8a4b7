# shellcheck shell=bash disable=SC2034
# The Debian packages that each job needs, and their installation.
library_packages=(gcc libc6-dev meson ninja-build pkgconf libatomic-ops-dev liburcu-dev)
test_packages=("${library_packages[@]}" faketime g++ jq libck-dev libcmocka-dev python3 strace)
bench_packages=("${library_packages[@]}" g++ default-jdk-headless libaprutil1-dev libatomic-queue-dev
    libboost-dev libck-dev libconcurrentqueue-dev libglib2.0-dev libtbb-dev libxenium-dev python3
    util-linux)

has_apt() {
    command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

is_installed() {
    [[ $(dpkg-query -W -f '<${Architecture} ${db:Status-Status}>' "$1" 2>/dev/null) =~ \
        \<($(dpkg --print-architecture)|all)\ installed\> ]]
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "there is no sudo: install those packages as root, and run this again"
    fi >&2 </dev/null
}

# need PACKAGE...: installs those that are missing, and never removes one.
need() {
    local package missing=()
    if ! has_apt; then
        say "this needs your system's equivalents of these Debian packages: $*"
        return
    fi
    for package in $(printf '%s\n' "$@" | sort -u); do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    say "installing Debian packages: ${missing[*]}"
    as_root apt-get -qq update || say "apt-get update failed; trying the lists at hand"
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
        install --no-install-recommends --no-remove "${missing[@]}"
}

foreign=${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/libclq

# need_foreign ARCHITECTURE PACKAGE...: unpacks another architecture's under $foreign/ARCHITECTURE.
# Installing them would take that architecture's libc, in exactly the version that the host has.
need_foreign() {
    local tree=$foreign/$1 work=$foreign/$1.download package
    [[ ! -f $tree/recipe || $(<"$tree/recipe") != "$tree $*" ]] || return 0
    has_apt || die "this needs Debian's packages for $1: ${*:2}"

    say "unpacking Debian packages for $1 in $tree: ${*:2}"
    rm -rf "$tree" "$work"
    mkdir -p "$tree" "$work/lists/partial"
    local apt=(apt-get -qq -o "APT::Architecture=$1" -o "APT::Architectures=$1"
        -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o Dir::State::status=/dev/null)
    quietly "${apt[@]}" update || say "apt-get update failed; trying the lists at hand"
    (cd "$work" && quietly "${apt[@]}" download "${@:2}")
    for package in "$work"/*.deb; do
        dpkg-deb --extract "$package" "$tree"
    done
    rm -rf "$work"
    sed -i -E "s,(=|-I|-L)/usr,\1$tree/usr," "$tree"/usr/lib/*/pkgconfig/*.pc
    echo "$tree $*" >"$tree/recipe"
}
