#!/usr/bin/env bash
# Uses --run, locate, compare and the saved result as a user would, in a scratch folder.
#   commands_test.sh PROGRAM
set -euo pipefail
stemslam="$1"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# ends STATUS TEXT WORDS...: the program must end with STATUS and say TEXT.
ends() {
  local status=0
  "$stemslam" "${@:3}" >said 2>&1 || status=$?
  [[ "$status" == "$1" ]] && grep -qF -- "$2" said && return
  echo "FAILED: stemslam ${*:3} gave status $status: $(cat said)" >&2 && exit 1
}

drive=(--frames 40 --length 20 --range 18 --gait steady)
ends 0 simulated simulate --out a "${drive[@]}"
ends 0 simulated simulate --out b "${drive[@]}" --noise 0.04 --wheel-odometry
ends 0 simulated simulate --out far "${drive[@]}" --seed 2

ends 0 trajectory-2.tum map --run a/frames.csv --run b/frames.csv --odometry b/odometry.tum --out both
grep -q '"pieces": 1' both/report.json
ends 2 "after the --run" map --odometry b/odometry.tum --run a/frames.csv --out no
ends 2 "not both" map a/frames.csv --run b/frames.csv --out no

ends 0 result.stemslam map a/frames.csv --out map
ends 0 "opened as it is" map map/result.stemslam --out again
cmp map/trees.csv again/trees.csv
cmp map/result.stemslam again/result.stemslam

ends 0 "located 40 of 40" locate map/trees.csv b/frames.csv --out found
ends 0 "located 40 of 40" locate map/result.stemslam - --each --out - <b/frames.csv
ends 0 "located 0 of 40" locate map/trees.csv far/frames.csv --out lost
[[ ! -s lost/trajectory.tum && "$(grep -c ,lost, lost/locations.csv)" == 40 ]]

ends 0 "0 gone, 0 new" compare map/result.stemslam b/frames.csv --min-stems 5000 --out changed
grep -q ,kept, changed/changes.csv
grep -q "below the limit of 5000" changed/thinning.json
ends 1 "share no trees" compare a/frames.csv far/frames.csv --out apart

# A saved project keeps its decisions, and only the flags that are given override them.
ends 0 changes.csv map changed/result.stemslam --min-dbh 0.2 --out reopened
cmp changed/changes.csv reopened/changes.csv
ends 0 "from a DBH of 0.2 m" survey reopened/result.stemslam --out surveyed
grep -q "below the limit of 5000" surveyed/thinning.json
ends 0 "made with --pairs 50" survey surveyed/result.stemslam --pairs 50 --min-dbh 0 --out remapped
grep -q '"min_dbh": 0.0' remapped/survey.json
grep -q ,kept, remapped/changes.csv

# A run that gives no map does not destroy the project in its folder.
ends 0 simulated simulate --out noise "${drive[@]}" --pure-noise
for _ in 1 2; do ends 0 "MAPPING FAILED" map noise/frames.csv --out map; done
cmp map/earlier.stemslam again/result.stemslam
