#!/usr/bin/env bash
# npm runs this for `npm pack` and for an install from a git URL, which both need the built package. It also runs
# it for a plain `npm install` inside the checkout, which must work without a compiler.
set -euo pipefail
cd "$(dirname "$0")/.."

caller="$(cd "${INIT_CWD:-.}" && pwd -P)"
if [[ "${npm_command:-}" != pack && "${npm_command:-}" != publish && "$caller/" == "$(pwd -P)"/* ]]; then exit 0; fi

# `npm pack` prints the tarball's name on standard output, and scripts read it there.
bash scripts/setup.sh page --no-apt >&2
bash scripts/build.sh wasm site package >&2
