#!/usr/bin/env bash
# Runs a command with SHAPLEY_TEST_POSTGRES set to the URL of a throw-away PostgreSQL server.
#
#   tests/with-postgres.sh [--version 18] COMMAND [ARGUMENT...]
#
# Without --version the server is the newest one installed. A version that is not installed is
# taken from conda-forge with micromamba, for this run only.
set -euo pipefail

fail() {
    echo "with-postgres.sh: $*" >&2
    exit 2
}

installed_binaries() {
    local found
    found=$(compgen -G "/usr/lib/postgresql/${version:-*}/bin/initdb" | sort -V | tail -n 1) || true
    if [ -z "$found" ] && [ -z "$version" ]; then found=$(command -v initdb) || true; fi
    if [ -n "$found" ]; then dirname "$found"; fi
}

# Into the server's folder: an environment cannot be moved, and the server's user may not be able to read this user's home.
fetch_binaries() {
    command -v micromamba > /dev/null || fail "PostgreSQL $version is not installed. Install it, or micromamba to have it fetched."
    echo "Fetching PostgreSQL $version from conda-forge." >&2
    micromamba create --yes --quiet --always-copy --prefix "$folder/native" --override-channels --channel conda-forge "postgresql=$version" >&2 ||
        fail "micromamba could not install PostgreSQL $version; see above."
    chmod -R a+rX "$folder/native"
}

# PostgreSQL refuses to run as root.
as_owner() {
    if [ "$(id -u)" = 0 ]; then (cd / && runuser -u nobody -- "$@"); else "$@"; fi
}

clean_up() {
    if [ -e "$folder/data/postmaster.pid" ]; then as_owner "$binaries/pg_ctl" stop -D "$folder/data" -m immediate > /dev/null || true; fi
    # micromamba keeps a list of its environments in the user's home.
    if [ -d "$folder/native" ]; then micromamba env remove --yes --quiet --prefix "$folder/native" > /dev/null || true; fi
    rm -rf "$folder"
}

version=
if [ "${1:-}" = --version ]; then
    version=${2:?--version needs a number}
    shift 2
fi
[ $# -gt 0 ] || fail "usage: tests/with-postgres.sh [--version 18] COMMAND [ARGUMENT...]"

folder=$(mktemp -d "${TMPDIR:-/tmp}/shapley-server-XXXXXX")
trap clean_up EXIT
trap 'exit 130' INT TERM
if [ "$(id -u)" = 0 ]; then chown nobody "$folder"; fi

binaries=$(installed_binaries)
if [ -z "$binaries" ]; then
    [ -n "$version" ] || fail "PostgreSQL is not installed. tests/run.sh installs it."
    fetch_binaries
    binaries=$folder/native/bin
fi

as_owner "$binaries/initdb" -D "$folder/data" -U postgres -A trust -E UTF8 --locale=C --no-sync > /dev/null
cat >> "$folder/data/postgresql.conf" <<'SETTINGS'
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
fsync = off
synchronous_commit = off
full_page_writes = off
max_connections = 300
SETTINGS

# A port may be taken, so a few are tried.
for attempt in 1 2 3 4 5; do
    port=$((20000 + RANDOM % 10000))
    if as_owner "$binaries/pg_ctl" start -w -D "$folder/data" -l "$folder/server.log" -o "-p $port" > /dev/null 2>&1; then break; fi
    [ "$attempt" -lt 5 ] || fail "the server did not start: $(tail -n 5 "$folder/server.log")"
done

SHAPLEY_TEST_POSTGRES=postgresql://postgres@127.0.0.1:$port/postgres "$@"
