#!/usr/bin/env bash
# Accepts today's statements, passes, generated C# and messages as the snapshots. Read `git diff` afterwards.
set -euo pipefail
cd "$(dirname "$0")"

for project in CompiledShapley.Compiler.Tests CompiledShapley.Generator.Tests; do
    filter='SnapshotTests|DiagnosticTests|PassTests'

    # The run fails wherever a snapshot differs, and leaves the new text beside it.
    DiffEngine_Disabled=true dotnet test "$project" --nologo --filter "$filter" "$@" > /dev/null || true
    find "$project" -name '*.received.txt' | while read -r received; do
        mv "$received" "${received%.received.txt}.verified.txt"
    done
    dotnet test "$project" --nologo --no-build --filter "$filter" "$@"
done
