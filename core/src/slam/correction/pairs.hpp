// Choosing the pairs of frames to match again.
#pragma once

#include "odometry/recording.hpp"
#include "registration/target.hpp"
#include "support/random.hpp"
#include "support/workers.hpp"

namespace stemslam {

/// Frame `last` (the paper's i) against the earlier frame `first` (j), under some poses.
struct FramePair {
  std::size_t first = 0;
  std::size_t last = 0;
  double overlap = 0;  ///< lambda
  double error = 0;    ///< m, e
};

/// A frame made ready to be matched onto.
Target frame_target(const Recording& recording, std::size_t frame);

/// Measures `pair` with its last frame put at `first_from_last`. The error is the mean horizontal distance to the
/// nearest stem of the first frame, over the nearer of the last frame's stems in the shared view: half of them, or
/// fewer in a run whose frames share few. The rest allows for stems that only one of the frames detected.
FramePair measure_pair(const Recording& recording, FramePair pair, const Target& first, const Pose& first_from_last);

/// The paper's inequality: e < 0.3 m + lambda * 0.5 m, with the settings' figures.
inline bool passes_gate(const FramePair& pair, const Settings& settings) {
  return pair.error < settings.gate_error + pair.overlap * settings.gate_slope;
}

/// Random pairs of one piece, at most `max_gap` apart, whose view cones overlap enough; measured, but not yet gated.
std::vector<FramePair> draw_candidates(const Recording& recording, const Path& path, const Settings& settings,
                                       Random& random, Workers& workers);

/// About `wanted` of the candidates, spread over the plane of (i, j) nearly as a Poisson disk sample.
std::vector<FramePair> spread_pairs(std::span<const FramePair> candidates, std::size_t wanted);

void order_pairs(std::vector<FramePair>& pairs, Order order, Random& random);

}  // namespace stemslam
