#include "uncertainty/confidence.hpp"

#include <algorithm>
#include <cmath>

#include "run/runs.hpp"
#include "uncertainty/exposure.hpp"

namespace stemslam {
namespace {

/// A logistic model in the number of detections and in their ratio to the `expected` number. Undergrowth and stems at
/// the detector's limit are missed in many frames, and so they are on the next visit. See docs/method.md.
double detection_log_odds(int detections, double expected) {
  constexpr double intercept = -2.1;
  constexpr double count_slope = 1.8;
  constexpr double ratio_slope = 1.5;
  constexpr int ample = 40;  // more of them only repeat the same views
  return intercept + count_slope * std::log(std::clamp(detections, 1, ample)) +
         ratio_slope * std::log((detections + 1) / (expected + 1));
}

/// Circles that fit the points at several heights are what tells a stem from foliage.
double fit_log_odds(const StemMeasurement& measured) {
  constexpr double with_dbh = 1.5;
  constexpr double without_dbh = -1.5;
  constexpr double a_section = 0.5;
  constexpr std::size_t ample = 5;
  return (measured.dbh_uncertainty ? with_dbh : without_dbh) +
         a_section * static_cast<double>(std::min(ample, measured.stem_curve.size()));
}

/// A run of one frame among several is a stem map, whose trees someone has listed already.
void trust_stem_maps(const Run& run, MapResult& result) {
  constexpr double listed = 0.95;
  std::size_t detection = 0;
  for (const FrameSpan& span : spans_of(run)) {
    const std::size_t first = detection;
    for (const Frame& frame : span.of(run.frames)) detection += frame.stems.size();
    if (!span.is_stem_map() || run.run_starts.empty()) continue;
    for (std::size_t index = first; index < std::min(detection, result.tree_of_detection.size()); ++index) {
      const int tree = result.tree_of_detection[index];
      if (tree >= 0) result.trees[tree].confidence = std::max(listed, result.trees[tree].confidence);
    }
  }
}

}  // namespace

void rate_trees(const Run& run, const Recording& recording, const Path& path, MapResult& result) {
  // The frames of a registered cloud are no views, so the number of detections says nothing there.
  const std::vector<double> expected =
      run.registered ? std::vector<double>() : expected_detections(run, recording, path, result);
  for (Tree& tree : result.trees) {
    const double log_odds = (run.registered ? 0 : detection_log_odds(tree.observations, expected[tree.id])) +
                            (tree.measured ? fit_log_odds(*tree.measured) : 0);
    tree.confidence = 1 / (1 + std::exp(-log_odds));
  }
  trust_stem_maps(run, result);
}

}  // namespace stemslam
