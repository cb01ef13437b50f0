#!/usr/bin/env bash
# Runs some kinds of a folder of cases through $SHAPLEY_TOOL or the Release build, on DuckDB and on the server in
# SHAPLEY_TEST_POSTGRES side by side.
#
#   tests/with-postgres.sh tests/cases.sh FOLDER KIND...
set -euo pipefail
cases=$(cd "${1:?name the folder that holds check.py}" && pwd)
kinds=("${@:2}")
source "$(dirname "$0")/both-engines.sh"

checks() {
    for kind in "${kinds[@]}"; do check "$kind"; done
}

on_both_engines
