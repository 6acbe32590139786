// The paper's self-corrective loop.
#pragma once

#include "correction/pair_match.hpp"
#include "map/quality.hpp"
#include "support/later.hpp"

namespace stemslam {

/// Called for each correction in order, refused ones too, with the path and the map after it. The correction's own
/// `quality` is left for the listener to fill in, so that nothing waits for a figure that it does not need yet.
using CorrectionListener = std::function<void(const Correction&, const Path&, const Later<Sharpness>&)>;

/// Candidates, the gate, the spread and the order: the pairs to match, in order.
std::vector<FramePair> choose_pairs(const Recording& recording, const Path& path, const Settings& settings,
                                    Workers& workers);

/// Corrects `path`, whose map has the figures `sharpness`, until the pairs run out or the blur no longer improves.
/// `recording` must outlive `workers`.
void run_corrections(const Recording& recording, Path& path, const Later<Sharpness>& sharpness,
                     const Settings& settings, Workers& workers, const CorrectionListener& listener,
                     const Progress& progress = {});

}  // namespace stemslam
