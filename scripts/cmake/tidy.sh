#!/usr/bin/env bash
# Runs clang-tidy, which takes some seconds a file. It needs a configured build/native.
#   scripts/cmake/tidy.sh               all of core/
#   scripts/cmake/tidy.sh FILE...
#   scripts/cmake/tidy.sh --since REV   the sources of core/ that changed since then, or whose own header did
set -euo pipefail
cd "$(dirname "$0")/../.."

sources() {
  if [[ "${1:-}" == --since ]]; then
    git diff --name-only "$2" -- core | sed 's/\.hpp$/.cpp/' | sort -u | grep -Fxf - <(git ls-files 'core/*.cpp') || true
  elif (($#)); then
    printf '%s\n' "$@"
  else
    git ls-files 'core/*.cpp'
  fi
}

[[ "${1:-}" != --since ]] || git rev-parse --verify "$2" >/dev/null
sources "$@" | xargs -r -n 1 -P "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}" \
  clang-tidy -p build/native --quiet --extra-arg=-Wno-unknown-warning-option --extra-arg=-fno-caret-diagnostics
