// The paper's self-corrective loop.
#pragma once

#include "correction/pair_match.hpp"
#include "map/quality.hpp"
#include "support/workers.hpp"

namespace stemslam {

/// Called for each correction in turn, refused ones too, with the path and the map after it.
using CorrectionListener = std::function<void(const Correction&, const Path&, const Sharpness&)>;

/// Candidates, the gate, the spread and the order: the pairs to match, in turn.
std::vector<FramePair> choose_pairs(const Recording& recording, const Path& path, const Settings& settings,
                                    Workers& workers);

/// Corrects `path`, whose map has the figures `sharpness`, until the pairs run out or the blur no longer improves.
std::vector<Correction> run_corrections(const Recording& recording, Path& path, Sharpness sharpness,
                                        const Settings& settings, Workers& workers, const Progress& progress = {},
                                        const CorrectionListener& listener = {});

}  // namespace stemslam
