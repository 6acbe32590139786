#!/usr/bin/env bash
# Runs clang-tidy on the named files, or on all of core/. It needs a configured build/native.
set -euo pipefail
cd "$(dirname "$0")/../.."
if (($#)); then printf '%s\0' "$@"; else git ls-files -z 'core/*.cpp'; fi |
  xargs -0 -n 4 -P "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}" \
    clang-tidy -p build/native --quiet --extra-arg=-Wno-unknown-warning-option --extra-arg=-fno-caret-diagnostics
