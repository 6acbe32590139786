// The paper's tables of calls and times, and of what the sparse-uniform search saves. All on one thread.
#include <numeric>

#include "correction/corrections.hpp"
#include "experiments/bench.hpp"
#include "registration/go_icp.hpp"
#include "stemslam/names.hpp"
#include "support/statistics.hpp"
#include "support/stopwatch.hpp"

namespace stemslam::experiments {
namespace {

constexpr double ms_a_second = 1000;

Sheet calls_of_corrections(const Bench& bench) {
  std::vector<double> icp;
  std::vector<double> go_icp;
  for (const FramePair& pair : choose_pairs(bench.recording, bench.path, bench.settings.mapping, bench.workers)) {
    const PairMatch match = match_pair(bench.recording, bench.path, pair, bench.settings.mapping);
    icp.push_back(match.icp_seconds);
    if (match.correction.matcher == Matcher::go_icp) go_icp.push_back(match.go_icp_seconds);
  }
  Sheet sheet({"matcher", "calls", "mean_ms"});
  for (const auto& [matcher, times] : {std::pair(Matcher::icp, icp), std::pair(Matcher::go_icp, go_icp)}) {
    const auto calls = static_cast<double>(times.size());
    sheet.add({name_of(matcher), calls, ms_a_second * std::accumulate(times.begin(), times.end(), 0.0) / calls});
  }
  return sheet;
}

// Anywhere in most of the paper's search space, and so mostly outside ICP's basin.
Pose far_guess(const KnownPair& pair, Random& random) {
  constexpr double turn = 25 * radians_a_degree;
  constexpr double shift = 4;  // m
  const Vector2d pushed{random.uniform(-shift, shift), random.uniform(-shift, shift)};
  return pair.disturbed(random.uniform(-turn, turn), pushed);
}

void compare_searches(const Bench& bench, Findings& findings) {
  Random random(bench.settings.mapping.seed);
  const std::vector<KnownPair> pairs = bench.known_pairs(bench.settings.search_pairs, random);
  Sheet runs({"search", "cells", "ms", "found", "bounds_closed"});
  Sheet summary({"search", "pairs", "found", "bounds_closed", "median_cells", "median_ms"});
  Plot plot{"Go-ICP's work on the same pairs", {"cells visited", true}, {"time (ms)", true}};
  for (const Search search : {Search::sparse_uniform, Search::general}) {
    GoIcpSettings settings = GoIcpSettings::of(search);
    settings.noise = bench.recording.pair_noise;
    Series& series = plot.series.emplace_back(Series{name_of(search), Series::Style::rings});
    std::vector<double> cells;
    std::vector<double> times;
    double found = 0;
    double closed = 0;
    Random same_guesses = random;
    for (const KnownPair& pair : pairs) {
      const Pose guess = far_guess(pair, same_guesses);
      const Stopwatch watch;
      const GoIcpResult result = go_icp(*pair.source, pair.target, guess, settings);
      times.push_back(ms_a_second * watch.seconds());
      cells.push_back(static_cast<double>(result.cells));
      const bool right = result.selection.matched && pair.is_found(result.selection.best.target_from_source);
      found += right ? 1 : 0;
      closed += result.bounds_closed ? 1 : 0;
      runs.add({name_of(search), cells.back(), times.back(), right ? "1" : "0", result.bounds_closed ? "1" : "0"});
      series.points.emplace_back(cells.back(), times.back());
    }
    summary.add({name_of(search), static_cast<double>(pairs.size()), found, closed, median(cells), median(times)});
  }
  findings.show(summary);
  findings.save("5-searches", runs);
  findings.save("5-searches", plot);
}

}  // namespace

void matcher_costs(const Bench& bench, Findings& findings) {
  const Sheet calls = calls_of_corrections(bench);
  findings.show(calls);
  findings.save("5-calls", calls);
  compare_searches(bench, findings);
}

}  // namespace stemslam::experiments
