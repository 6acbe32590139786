#!/usr/bin/env bash
# Goes from simulated sweeps to a placed map as a user would, in a scratch folder.
#   commands_test.sh PROGRAM
set -euo pipefail
stemslam="$1"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
trap 'echo "FAILED at line $LINENO" >&2' ERR
cd "$scratch"

status_of() { "$stemslam" "$@" 2>printed && echo 0 || echo $?; }

"$stemslam" simulate --out run --frames 8 --length 6 --gait steady --view 360 --range 20 --beams 16
"$stemslam" detect run/sweeps --out stems.csv
[[ "$(head -1 stems.csv)" == frame,x,y,z,dbh && "$(tail -1 stems.csv)" == 7,* ]]

awk -F, 'NR == 1 { print "x,y"; next } { printf "%.3f,%.3f\n", 650000 - $3, 7020000 + $2 }' run/truth_trees.csv >field.csv
"$stemslam" survey stems.csv --stem-map field.csv --out site
# The first pose lands within 2 cm of the true one.
paste -d' ' site/trajectory.tum run/truth.tum | awk 'NR == 1 { exit ($2 - 650000 + $11)^2 + ($3 - 7020000 - $10)^2 > 0.02^2 }'

cp -r site before
sed '1s/.*/y,x/' field.csv >swapped.csv
[[ "$(status_of survey stems.csv --stem-map swapped.csv --out site)" == 1 ]]
grep -q mirror printed
diff -r before site

# No result replaces an input, under any name.
cp field.csv site/trees.csv
ln -s site/trees.csv link.csv
[[ "$(status_of survey stems.csv --stem-map link.csv --out site)" == 2 ]]
cmp field.csv site/trees.csv
[[ "$(status_of map stems.csv --out site)" == 0 ]]
grep -q 'earlier run: .*survey.json' printed

# A signal leaves no temporary file. The pipe stays open, so the program is still at work when it comes.
mkfifo pipe
exec 3<>pipe
mkdir stopped
"$stemslam" detect - --out stopped/stems.csv <&3 &
until [[ -n "$(ls -A stopped)" ]]; do
  kill -0 $!
  sleep 0.02
done
kill -TERM $!
wait $! || [[ -z "$(ls -A stopped)" ]]

[[ "$(status_of survey stems.csv --stem-map field.csv --gnss run/truth.tum --out site)" == 2 ]]
[[ "$(status_of detect run/frames.csv --out none.csv)" == 2 && ! -e none.csv ]]

"$stemslam" experiments stems.csv --out paper --seeds 1 --convergence-pairs 2 --search-pairs 1
grep -q '5-searches.svg' paper/summary.md
