#!/usr/bin/env bash
# Runs a folder of conformance cases through $SHAPLEY_TOOL or the Release build, on DuckDB and on the server in
# SHAPLEY_TEST_POSTGRES side by side. With --all, every index is also run, exact and sampled.
#
#   tests/with-postgres.sh tests/conformance.sh FOLDER [--all]
set -euo pipefail
cases=$(cd "${1:?name the folder that holds check.py}" && pwd)
all=${2:-}
source "$(dirname "$0")/both-engines.sh"

checks() {
    check
    check "$cases/example" "$cases/shop" -- --evaluator database
    check --only '^(?!shop/general-recursive$).*/general-' -- --evaluator memory
    if [ -n "$all" ]; then
        for index in banzhaf beta:4,1 owen; do check --index "$index"; done
        for index in shapley banzhaf beta:4,1 owen; do check --index "$index" -- --method arss --samples 20000; done
    fi
}

on_both_engines
