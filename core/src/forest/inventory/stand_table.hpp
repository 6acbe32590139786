// Which trees the stand table counts, and its figures.
#pragma once

#include <span>

#include "stemslam/survey.hpp"

namespace stemslam {

/// Sets `Tree::counted` as `take_inventory` counts without a placement.
void mark_counted(const Run& run, MapResult& map);

namespace survey {

/// Why the diameters that the input gives for one tree disagree too much to be used, or nothing if they agree.
std::string dbh_refusal(const Run& run, const MapResult& map);

/// Which trees of a map count by their diameters.
struct CountingRule {
  double min_dbh = 0;     ///< m
  std::string refusal{};  ///< as from `dbh_refusal`; with one, no diameter is used at all
  /// m, the median DBH of the map, which stands in for a missing one at the threshold.
  std::optional<double> usual_dbh{};

  [[nodiscard]] bool counts(const Tree& tree) const {
    return !refusal.empty() || tree.dbh.value_or(usual_dbh.value_or(min_dbh)) >= min_dbh;
  }
};
CountingRule counting_rule(const Run& run, const MapResult& map);

/// The figures of `trees`, felled or not, on an area of `hectares`. The outlines stay empty.
Inventory stand_table(std::span<const Tree* const> trees, double hectares, const CountingRule& rule);

}  // namespace survey
}  // namespace stemslam
