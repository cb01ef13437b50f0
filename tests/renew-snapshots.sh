#!/usr/bin/env bash
# Accepts today's V_Q, Q', generated C# and build errors as the generator's snapshots. Read `git diff` afterwards.
set -euo pipefail
cd "$(dirname "$0")/CompiledShapley.Generator.Tests"

# The run fails wherever a snapshot differs, and leaves the new text beside it.
DiffEngine_Disabled=true dotnet test --nologo --filter 'SnapshotTests|DiagnosticTests' "$@" > /dev/null || true
find . -name '*.received.txt' | while read -r received; do
    mv "$received" "${received%.received.txt}.verified.txt"
done
dotnet test --nologo --no-build --filter 'SnapshotTests|DiagnosticTests' "$@"
