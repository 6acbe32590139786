#!/usr/bin/env bash
# Runs clang-tidy on all C++: the core, the program, the tests, the fuzzers and the WebAssembly bindings.
# It needs a configured build/native and build/wasm.
set -euo pipefail
cd "$(dirname "$0")/../.."
tidy=(clang-tidy --config-file=.clang-tidy --quiet --extra-arg=-w --extra-arg=-fno-caret-diagnostics)
layers=(core/src/*)
flags=(-std=c++20 -Icore/include "${layers[@]/#/-I}")

sed -n 's/^ *"file": "\(.*\)".*/\1/p' build/native/compile_commands.json |
  xargs -d '\n' -n 1 -P "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}" "${tidy[@]}" -p build/native

# The native build has neither of these.
"${tidy[@]}" native_tests/fuzzers/*.cpp -- "${flags[@]}" -isystem build/wasm/libraries -DSTEMSLAM_FUZZ_EXTENSION='"csv"' &
printf '#include "%s"\n' wasm/missing_library.hpp wasm/bindings/*.cpp >build/wasm/bindings.cpp
read -r -a emscripten <<<"$(em++ --cflags)"
"${tidy[@]}" build/wasm/bindings.cpp -- "${flags[@]}" "${emscripten[@]}" -I. -isystem build/wasm/libraries \
  -fexceptions -msimd128 -DSTEMSLAM_VERSION='"0"'
wait $!
