#!/usr/bin/env bash
# Runs clang-tidy on each source of core/ that has not yet passed on this machine in its present form, which
# takes in the project's headers that it includes. It needs a built build/native.
set -euo pipefail
cd "$(dirname "$0")/.."
passed="${XDG_CACHE_HOME:-$HOME/.cache}/stemslam/tidy"
mkdir -p "$passed"

rules="$(clang-tidy --version | cat - .clang-tidy scripts/cmake/tidy.sh | sha256sum)"
sources=()
stamps=()
built=0
# Ninja lists each object's source and then its headers.
while read -r -a files; do
  [[ "${files[0]}" == *.cpp ]] || continue
  built=$((built + 1))
  stamp="$passed/$({ echo "$rules" && cat "${files[@]}"; } | sha256sum | cut -c 1-40)"
  [[ -e "$stamp" ]] || { sources+=("${files[0]}") && stamps+=("$stamp"); }
done < <(ninja -C build/native -t deps | awk -v root="$PWD/" '
  /^[^ ]/ { printf "\n"; next }
  { sub(/^ +(\.\.\/\.\.\/)?/, ""); if (index($0, root) == 1) $0 = substr($0, length(root) + 1) }
  /^core\// { printf "%s ", $0 }
  END { printf "\n" }' | grep .)

((built)) || { echo "build/native holds no objects of core/" >&2 && exit 1; }
echo "clang-tidy: ${#sources[@]} of $built sources to check"
((${#sources[@]})) || exit 0
bash scripts/cmake/tidy.sh "${sources[@]}"
touch "${stamps[@]}"
