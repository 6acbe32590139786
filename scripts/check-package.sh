#!/usr/bin/env bash
# Installs the npm package in a folder outside the checkout, from its tarball and from a git URL of the last
# commit, and each time checks the types, maps the sample and serves the page.
#   scripts/check-package.sh [tarball] [git]
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
server=
trap '[[ -z "$server" ]] || kill "$server"; rm -rf "$scratch"' EXIT

# The first example of the manual, so that it cannot go stale.
example() { awk '/^```js/ { inside = 1; next } inside && /^```/ { exit } inside' "$checkout/docs/javascript.md"; }

check_page() {
  local line url
  exec 3< <(exec node_modules/.bin/stemslam-page --port 0)
  server=$!
  read -r -t 30 line <&3
  url="$(grep -o 'http://[^ ]*' <<<"$line")"
  (cd "$checkout" && node_modules/.bin/tsx scripts/browser/run-sample.ts "$url")
  kill "$server" && server=
}

check() {
  echo "Installing from $1"
  mkdir "$scratch/$1" && cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --silent "$2"
  cp node_modules/stemslam/data/sample.csv frames.csv
  example | tee map.js >map.ts
  "$checkout/node_modules/.bin/tsc" --noEmit --strict --module nodenext --typeRoots "$checkout/node_modules/@types" --types node map.ts
  node map.js | grep -E '^[0-9]{3,} trees, tracked$'
  check_page
}

(($#)) || set -- tarball git
for way in "$@"; do
  case "$way" in
    tarball) check tarball "$scratch/$(cd "$checkout" && npm pack --silent --pack-destination "$scratch" | tail -n 1)" ;;
    git) check git "git+file://$(git -C "$checkout" rev-parse --path-format=absolute --git-common-dir)#$(git -C "$checkout" rev-parse HEAD)" ;;
    *) echo "usage: scripts/check-package.sh [tarball] [git]" >&2 && exit 2 ;;
  esac
done
