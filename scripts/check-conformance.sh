#!/usr/bin/env bash
# check-conformance.sh SHARED [FLAG…] runs every conformance group, and allows one failure.
# That case copies a misprint in the FLIP report: a parsing whose segments do not make up the whole list.
# test/programs/flip.cases has the same program with the right result.
set -euo pipefail

misprint='FAIL flip/predicates, subpatterns and either:'
report=$("$1/conformance/run.mjs" -- "${@:2}" || true)
echo "$report"
grep -q '^conformance: ' <<<"$report"
! grep '^FAIL ' <<<"$report" | grep -qvF "$misprint"
