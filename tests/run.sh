#!/usr/bin/env bash
# Runs all tests, after installing what they need. Arguments go to `dotnet test`:
#
#   tests/run.sh [--no-build] [-c Release] [--filter EXPRESSION]
set -euo pipefail
cd "$(dirname "$0")/.."

has() {
    local program
    for program in "$@"; do
        if command -v "$program" > /dev/null || compgen -G "$program" > /dev/null; then return 0; fi
    done
    return 1
}

# The fault tests start and stop servers of their own, so they need the binaries even where a server is given.
install_missing() {
    local missing=() sudo=()
    has '/usr/lib/postgresql/*/bin/initdb' initdb || missing+=(postgresql)
    has pgbouncer /usr/sbin/pgbouncer || missing+=(pgbouncer)
    has chromium chromium-browser google-chrome || missing+=(chromium)
    # The tool and one test application are linked as native programs.
    if [ "$(uname)" = Linux ]; then
        has /usr/bin/gcc /usr/bin/clang || missing+=(gcc)
        has /usr/bin/objcopy || missing+=(binutils)
        has /usr/include/stdlib.h || missing+=(libc6-dev)
    fi
    [ ${#missing[@]} -gt 0 ] || return 0

    if ! has apt-get; then
        echo "The tests need ${missing[*]}. Install that, put it on the PATH and run this again." >&2
        exit 2
    fi
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    echo "The tests need ${missing[*]}; installing that with ${sudo[*]:+sudo }apt-get." >&2
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null
}

# Adds up one counter of the result files.
count() {
    find "$results" -name '*.trx' -exec grep -ho '<Counters [^>]*' {} + | sed -E "s/.* $1=\"([0-9]+)\".*/\1/" | awk '{ sum += $1 } END { print sum + 0 }'
}

install_missing

# One cluster serves all test projects. Where Docker runs, the tests start a container instead.
if [ -z "${SHAPLEY_TEST_POSTGRES:-}" ] && ! docker info > /dev/null 2>&1; then
    exec tests/with-postgres.sh tests/run.sh "$@"
fi

results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT
status=0
dotnet test CompiledShapley.sln --nologo --logger trx --results-directory "$results" "$@" || status=$?

passed=$(count passed) || true
total=$(count total) || true
failed=$((total - passed))

# A failed build or a crashed test host leaves no failed test behind.
if [ "$failed" = 0 ] && { [ "$status" != 0 ] || [ "$passed" = 0 ]; }; then
    echo "The tests did not all run; see above." >&2
    failed=1
fi
echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
