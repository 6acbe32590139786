// One stand before, during and after a thinning along parallel strip roads, as frames of stems with their truth.
#pragma once

#include <optional>
#include <vector>

#include "simulation/simulate.hpp"

namespace stemslam {

struct ThinningSettings {
  std::uint64_t seed = 1;
  Planting planting = Planting::natural;
  double density = 1400;  ///< stems a hectare, before
  int roads = 3;
  double road_length = 60;   ///< m, of each straight part; half circles join them
  double road_spacing = 20;  ///< m between centre lines
  double road_width = 4;     ///< m that are cleared
  double removal = 0.3;      ///< share of the stems between the roads that are felled, thin ones more often
  double growth = 0;         ///< m of DBH that the remaining stems have gained by the visit after
  double step = 0.5;         ///< m between two frames
  /// Only its view, range, detection, noises, clutter and undergrowth are used.
  SimulationSettings sensor{.view = 360, .range = 22, .detection = 0.9, .noise = 0.04};
};

enum class ThinningVisit {
  before,   ///< along the lines of the future roads, in the untouched stand
  harvest,  ///< the harvester itself, which fells as it goes
  after,
};

struct ThinnedStem {
  Eigen::Vector3d position;                    ///< m, in the world, at breast height
  double dbh = 0;                              ///< m, before any growth
  double road_distance = 0;                    ///< m from the nearest centre line; the crane reaches half the spacing
  std::optional<std::int64_t> felled_frame{};  ///< the first frame of the harvest in which it is gone
};

struct TrueStock {
  double stems = 0;       ///< a hectare
  double basal_area = 0;  ///< m2 a hectare
};

/// Of the worked area: the ground within the crane's reach.
struct ThinningTruth {
  double area = 0;  ///< m2
  TrueStock before, removed, remaining;
  double road_length = 0;      ///< m, turns included
  double edge_tree_width = 0;  ///< m between the nearest remaining stems on either side, averaged over 10 m stretches
};

class Thinning {
 public:
  /// Throws InputError for settings out of range.
  explicit Thinning(const ThinningSettings& settings = {});

  /// All that the sensor may see, beyond the worked area too.
  [[nodiscard]] const std::vector<ThinnedStem>& stems() const { return stems_; }
  [[nodiscard]] ThinningTruth truth() const;

  /// All visits share one world. Each `pass` has its own noise and sway, and odd ones drive the route backwards, but
  /// for the harvest. `Simulation::stems` is in the order of `stems()`, with those that were never detected.
  [[nodiscard]] Simulation drive(ThinningVisit visit, int pass = 0) const;

 private:
  [[nodiscard]] double route_length() const;
  [[nodiscard]] Eigen::Vector2d route_at(double distance) const;
  /// The distance along the route at which it is nearest to `place`.
  [[nodiscard]] double nearest_on_route(const Eigen::Vector2d& place) const;
  [[nodiscard]] double edge_tree_width() const;
  [[nodiscard]] Pose pose_at(double distance, bool backwards, double phase) const;
  /// Within the sensor's range, once the harvest has come to the frame `felled_until`.
  [[nodiscard]] std::vector<Plant> standing_near(const Eigen::Vector2d& place, std::int64_t felled_until,
                                                 double growth) const;

  ThinningSettings settings_;
  Forest forest_;
  std::vector<ThinnedStem> stems_;
  std::vector<Plant> plants_;  ///< the stems, whose keys are their indices, and then the bushes
};

}  // namespace stemslam
