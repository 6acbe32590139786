// The stand table. `take_inventory` in stemslam/survey.hpp makes it.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

namespace stemslam {

/// The standing trees from `Settings::min_dbh` up, within the boundary, or else in the area that was seen well enough
/// for its stems to be listed. In map coordinates.
struct Inventory {
  static constexpr double class_width = 0.05;  ///< m

  std::vector<std::vector<Eigen::Vector2d>>
      outlines;  ///< of the area: closed, anticlockwise, and clockwise around holes
  double hectares = 0;
  int stems = 0;  ///< the trees that are counted
  double stems_per_hectare = 0;
  int measured_stems = 0;             ///< those of them with a diameter
  std::optional<double> basal_area;   ///< m2 a hectare; a stem without a diameter counts by its height, or as average
  std::optional<double> mean_dbh;     ///< m
  std::vector<int> diameter_classes;  ///< stems with a diameter from k to k + 1 class widths
  std::vector<std::string> warnings;
  std::optional<double> weighted_mean_dbh{};  ///< m, weighted by basal area: the sum of d^3 over the sum of d^2
  double min_dbh = 0;                         ///< m, the threshold that was applied
  /// If not empty, why the diameters cannot be used, for the user. No figure then rests on them.
  std::string dbh_refusal{};
  std::optional<double> volume{};           ///< m3 a hectare; stems without one count by their DBH or height
  std::optional<double> dominant_height{};  ///< m, the mean of the 100 thickest stems a hectare
  std::optional<double> lorey_height{};     ///< m, the mean weighted by basal area
  /// The share of the heights that are modelled.
  std::optional<double> modelled_height_share{};
  /// The share of the volume that rests on a modelled height or an estimated DBH, or stands in for a missing one.
  std::optional<double> modelled_volume_share{};
  bool bounded = false;           ///< the area is a boundary's
  int unmeasured_stems = 0;       ///< the standing trees in the area that have no DBH, counted or not
  std::string unmeasured_note{};  ///< if there are any, how they count, for the user

  /// The counted trees of one species. The name is empty for those whose species is not known.
  struct Species {
    std::string name;
    int stems = 0;
    double stems_per_hectare = 0;
    std::optional<double> basal_area, mean_dbh, volume;
  };
  std::vector<Species> species{};  ///< by name; empty if no tree has one
};

}  // namespace stemslam
