// From frames to a tree map.
#pragma once

#include <functional>
#include <span>

#include "stemslam/result.hpp"

namespace stemslam {

/// The map at one moment of a run: after the odometry, a correction, the loops or a round of the joint fit.
/// Its spans and pointers are valid during the call only.
struct MapState {
  Stage stage = Stage::odometry;
  const Stand* stand = nullptr;
  std::span<const Pose> map_from_sensor;   ///< one for every input frame
  std::span<const Eigen::Vector3d> peaks;  ///< m, density peaks: the trees as they stand so far
  Quality quality;
  const Correction* correction = nullptr;  ///< set in the corrections stage, for refused ones too
  std::span<const int> piece_of_frame{};   ///< pieces lie side by side until a loop closure joins them
  const Run* run = nullptr;  ///< set by `Project` and `compare_visits`: the joined runs that the poses belong to
};

/// Both calls are optional and come from the calling thread.
struct Observer {
  /// Gets the share of the stage that is done. Returning false cancels the run.
  std::function<bool(Stage, double)> progress{};
  std::function<void(const MapState&)> state{};
};

class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the run was cancelled") {}
};

/// Throws InputError for a run or settings that cannot give a map, and Cancelled when the observer asks.
MapResult map_run(const Run& run, const Settings& settings = {}, const Observer& observer = {});

}  // namespace stemslam
