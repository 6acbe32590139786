// The figures of a map's sharpness.
#pragma once

#include "map/matched_pair.hpp"
#include "map/raster.hpp"

namespace stemslam {

/// The paper's fine cells, over every frame that was not eliminated.
Raster blur_raster(Frames frames, const Path& path);

struct Sharpness {
  Quality quality;
  std::vector<Vector3d> peaks;
};

/// `steps` are the odometry's matches.
Sharpness measure_sharpness(const Raster& raster, std::span<const MatchedPair> steps, const Path& path);

inline Sharpness measure_sharpness(Frames frames, std::span<const MatchedPair> steps, const Path& path) {
  return measure_sharpness(blur_raster(frames, path), steps, path);
}

/// Detections that make a cluster count: the paper's 15, or fewer in a run too short to see a stem that often.
int fewest_in_cluster(std::size_t frames);

}  // namespace stemslam
