# For scripts that set $cases to a folder with a check.py, and define a function `checks` that calls `check ARGUMENT...`.
built=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/src/CompiledShapley.Cli/bin/Release/net10.0/shapley.dll
tool=${SHAPLEY_TOOL:-"dotnet '$built'"}

on_engine() {
    local name=$1 status=0
    local engine=("${@:2}")
    check() { python3 "$cases/check.py" --cli "$tool" "${engine[@]}" "$@" 2>&1 | sed "s|^|$name $*: |; s|$cases/||g" || status=1; }
    checks
    return "$status"
}

on_both_engines() {
    local status=0
    on_engine duckdb &
    local embedded=$!
    on_engine postgres --postgres "${SHAPLEY_TEST_POSTGRES:?run this through tests/with-postgres.sh}" || status=1
    wait "$embedded" || status=1
    return "$status"
}
