// Settings of a mapping run. The defaults need no tuning: lengths and noise come from the data.
#pragma once

#include <cstdint>

namespace stemslam {

/// How far the pipeline goes: the chain alone, the paper's corrections, or loops and the joint fit too.
enum class Method { odometry, paper, full };

/// The order in which corrections are applied, by the number of frames that each spans.
enum class Order { medium_gaps, small_gaps, random };

/// The rule that gives each frame between j and i its power u of the correction.
enum class Powers { index, path, error, metric, projection };

/// Where most of the world measures a stem's diameter, and where stems are detected.
constexpr double standard_breast_height = 1.3;  ///< m above the ground

struct Settings {
  Method method = Method::full;
  Order order = Order::medium_gaps;
  Powers powers = Powers::index;
  double drop_frames = 0;  ///< percent of the frames to eliminate, those with most map error first

  int pairs = 100;                 ///< m, the number of corrective pairs
  int max_gap = 1000;              ///< frames between the two of a pair, at most
  double candidate_overlap = 0.2;  ///< a candidate's view cones overlap by more than this
  double match_overlap = 0.4;      ///< a match is dropped below this overlap
  double gate_error = 0.3;         ///< m; the gate is e < gate_error + overlap * gate_slope
  double gate_slope = 0.5;         ///< m

  int threads = 0;  ///< 0 takes every core; the result does not depend on it
  std::uint64_t seed = 1;

  double min_dbh = 0;  ///< m; the stand table counts no thinner stem

  double breast_height{standard_breast_height};  ///< m; where the DBH is measured in points. 1.37 in the US
};

}  // namespace stemslam
