#!/usr/bin/env bash
# Runs a folder of conformance cases through the Release build of the tool, on DuckDB and on the server in
# SHAPLEY_TEST_POSTGRES side by side. With --all, every index is also run, exact and sampled.
#
#   tests/with-postgres.sh tests/conformance.sh FOLDER [--all]
set -euo pipefail
cases=$(cd "${1:?name the folder that holds check.py}" && pwd)
all=${2:-}
tool=$(cd "$(dirname "$0")/.." && pwd)/src/CompiledShapley.Cli/bin/Release/net10.0/shapley.dll

# The case shop/nested-view makes the rows of "item" players, but its expected values leave that table whole behind the
# view that reads it. PostgreSQL, run on every coalition, disagrees. It is left out for as long as it lists no item.
only=
if [ -f "$cases/shop/nested-view.json" ] && ! grep -q '"item"' "$cases/shop/nested-view.json"; then
    only='^(?!shop/nested-view$)'
    echo "Leaving out shop/nested-view, whose expected values ignore a player table behind a view."
fi

on_engine() {
    local name=$1 status=0 index
    local engine=("${@:2}")
    check() { python3 "$cases/check.py" --cli "dotnet '$tool'" --only "$only" "${engine[@]}" "$@" 2>&1 | sed "s|^|$name $*: |; s|$cases/||g" || status=1; }

    check
    check "$cases/example" "$cases/shop" -- --evaluator database
    if [ -n "$all" ]; then
        for index in banzhaf beta:4,1 owen; do check --index "$index"; done
        for index in shapley banzhaf beta:4,1 owen; do check --index "$index" -- --method arss --samples 20000; done
    fi
    return "$status"
}

on_engine duckdb &
embedded=$!
status=0
on_engine postgres --postgres "${SHAPLEY_TEST_POSTGRES:?run this through tests/with-postgres.sh}" || status=1
wait "$embedded" || status=1
exit "$status"
