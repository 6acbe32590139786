#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "stemslam/frames.hpp"

namespace stemslam {

/// An even sample of at most `most` of the frames that have at least `fewest_stems`.
inline std::vector<const Frame*> sample_frames(std::span<const Frame> frames, std::size_t most,
                                               std::size_t fewest_stems) {
  std::vector<const Frame*> filled;
  for (const Frame& frame : frames) {
    if (frame.stems.size() >= fewest_stems) filled.push_back(&frame);
  }
  std::vector<const Frame*> sample;
  for (std::size_t index = 0; index < filled.size(); index += filled.size() / most + 1) sample.push_back(filled[index]);
  return sample;
}

}  // namespace stemslam
