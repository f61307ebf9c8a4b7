# shellcheck shell=bash disable=SC2034
# The Debian packages that each job needs, and their installation.
library_packages=(gcc libc6-dev meson ninja-build pkgconf libatomic-ops-dev liburcu-dev)
test_packages=("${library_packages[@]}" jq libck-dev libcmocka-dev)
bench_packages=("${library_packages[@]}" g++ default-jdk-headless libaprutil1-dev libatomic-queue-dev
    libboost-dev libck-dev libconcurrentqueue-dev libglib2.0-dev libtbb-dev libxenium-dev python3
    util-linux)

has_apt() {
    command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

is_installed() {
    local name=${1%:*} architecture
    architecture=$(dpkg --print-architecture)
    [[ $1 == *:* ]] && architecture=${1#*:}
    [[ $(dpkg-query -W -f '<${Architecture} ${db:Status-Status}>' "$name" 2>/dev/null) =~ \
        \<($architecture|all)\ installed\> ]]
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

# Lets apt see the packages of any other architecture that is named, as in liburcu-dev:arm64.
add_architectures() {
    local package
    for package; do
        [[ $package != *:* ]] || as_root dpkg --add-architecture "${package#*:}"
    done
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
    add_architectures "${missing[@]}"
    as_root apt-get -qq update || say "apt-get update failed; trying the lists at hand"
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends --no-remove "${missing[@]}"
}
