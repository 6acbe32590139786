#!/usr/bin/env bash
# Builds the libFuzzer programs and runs each from the tests' fixtures. An input that fails is left in build/fuzz.
#   scripts/cmake/fuzz.sh [SECONDS_EACH [EXTENSION...]]
set -euo pipefail
cd "$(dirname "$0")/../.."
seconds="${1:-10}"
extensions=("${@:2}")
((${#extensions[@]})) || extensions=(csv pcd ply las bin pcap gz zip stems tum)

cmake --preset fuzz --log-level=WARNING
cmake --build --preset fuzz
for extension in "${extensions[@]}"; do
  corpus="build/fuzz/corpus/$extension"
  mkdir -p "$corpus"
  cp native_tests/io/fixtures/*."$extension" "$corpus"
  echo "fuzz_$extension"
  "build/fuzz/native_tests/fuzzers/fuzz_$extension" "$corpus" -max_total_time="$seconds" -timeout=5 \
    -malloc_limit_mb=256 -artifact_prefix="build/fuzz/$extension-" -verbosity=0 -print_final_stats=1
done
