#!/usr/bin/env bash
# Builds docs/example outside the checkout, as a user of the library would, and maps a simulated sample with it.
#   install   from `cmake --install` of build/native, through find_package; takes seconds
#   fetch     from this repository's last commit, through FetchContent; compiles the library again
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout="$PWD"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cmake --build --preset native --target stemslam_program
cp -r docs/example "$scratch/example"
cd "$scratch"

case "${1:-}" in
  install)
    cmake --install "$checkout/build/native" --prefix staging >/dev/null
    mv staging prefix # an installed package must not depend on where it was put
    program=prefix/bin/stemslam
    # A user's own instruction set must not change the layout of the library's types.
    options=(-DCMAKE_PREFIX_PATH="$scratch/prefix" -DCMAKE_CXX_FLAGS=-march=native)
    ;;
  fetch)
    program="$checkout/build/native/stemslam"
    options=(-DSTEMSLAM_GIT_URL="file://$checkout" -DSTEMSLAM_GIT_TAG="$(git -C "$checkout" rev-parse HEAD)")
    ;;
  *) echo "usage: scripts/cmake/try_install.sh install|fetch" >&2 && exit 2 ;;
esac

cmake -S example -B build --log-level=WARNING "${options[@]}"
cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}" >/dev/null
"$program" simulate --out sample --frames 400 --length 60
"$program" pack sample/frames.csv --out - | "$program" map - --out result
build/edge_to_cloud <sample/frames.csv >trees.csv
grep -q '"verdict": "tracked"' result/report.json
cmp trees.csv result/trees.csv
echo "$1: the example mapped $(($(wc -l <trees.csv) - 1)) trees, the same as the program"
