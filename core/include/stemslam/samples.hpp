// Ready-made simulated inputs, as the files that a user would give.
#pragma once

#include <array>

#include "stemslam/io.hpp"

namespace stemslam {

enum class Sample {
  drive,            ///< data/sample.csv, byte for byte
  sweeps,           ///< a walk with a handheld lidar, as a PCD file for each sweep
  before_thinning,  ///< a table of stems with diameters
  after_thinning,   ///< the same stand, with strip roads
};

constexpr auto names_of(Sample /*tag*/) { return std::array{"drive", "sweeps", "before-thinning", "after-thinning"}; }

/// For `read_run`. A file is simulated only when it is read, and is not kept.
std::vector<Source> sample_files(Sample sample);

}  // namespace stemslam
