// Poses in a stored stem map: live, with no first guess and no drift.
#pragma once

#include <memory>
#include <span>

#include "stemslam/io.hpp"

namespace stemslam {

enum class LocationStatus {
  lost,     ///< no pose beats chance and every other pose: there are too few stems, or the sensor is off the map
  found,    ///< by a search of the whole map
  tracked,  ///< near the pose that the frames before predict
};

struct Location {
  LocationStatus status = LocationStatus::lost;
  Pose map_from_sensor = Pose::Identity();  ///< meaningless when lost
  int inliers = 0;                          ///< stems that matched
  double error = 0;                         ///< m, their horizontal RMSE
};

/// Its memory grows with the map, and not with the frames.
class Locator {
 public:
  /// Indexes a level map, in metres. Coordinates may be large, and z = 0 throughout means 2D.
  /// Throws InputError for fewer than five stems, or ones that are not finite.
  explicit Locator(std::span<const Eigen::Vector3d> map);
  Locator(Locator&&) noexcept;
  Locator& operator=(Locator&&) noexcept;
  ~Locator();

  /// The next frame of a run. It is tracked from the frames before, and sought in the whole map when that fails.
  Location push(const Frame& frame);

  /// Seeks one frame in the whole map, whatever came before. Several threads may call it at once.
  [[nodiscard]] Location find(const Frame& frame) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct LocatedFrame {
  std::int64_t number = 0;
  double stamp = 0;  ///< s
  Location location;
};

struct LocateOptions {
  bool each = false;  ///< seeks every frame alone, with no help from the frames before
  /// Gets the share of the frames that is done. Returning false cancels.
  std::function<bool(double)> progress{};
};

/// Every frame of a run in a map, as `Locator` takes one. Throws like `Locator`, and Cancelled.
std::vector<LocatedFrame> locate_run(std::span<const Eigen::Vector3d> map, const Run& run,
                                     const LocateOptions& options = {});

/// Leaves out the frames that are lost.
std::string trajectory_tum(std::span<const LocatedFrame> frames);

/// The stems of a trees.csv, of any other table of stems or of a plot cloud, or the standing trees of a saved result,
/// in real coordinates if it was placed. Throws InputError, also for a file of several frames.
std::vector<Eigen::Vector3d> read_stem_map(Source source, const ReadSettings& settings = {});

}  // namespace stemslam
