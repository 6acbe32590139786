#include <algorithm>
#include <numbers>

#include "support/statistics.hpp"
#include "survey/coverage.hpp"

namespace stemslam {

Inventory take_inventory(const Run& run, const MapResult& map, const Placement& placement) {
  constexpr double hectare = 1e4;        // m2
  constexpr double densest_stand = 100;  // m2 a hectare
  constexpr double widest_class = 10;    // m; a wrong unit must not ask for a million classes
  const std::set<survey::Square> area =
      survey::well_observed(run, map, placement.placed ? std::optional(placement.piece) : std::nullopt);
  Inventory inventory;
  if (area.empty()) return inventory;
  inventory.outlines = survey::outlines_of(area);
  inventory.hectares = static_cast<double>(area.size()) * square(survey::square_side) / hectare;

  double diameters = 0;
  double sections = 0;
  for (const Tree& tree : map.trees) {
    if (!area.contains(survey::square_of(tree.position.head<2>()))) continue;
    ++inventory.stems;
    if (!tree.dbh) continue;
    ++inventory.measured_stems;
    diameters += *tree.dbh;
    sections += std::numbers::pi * square(*tree.dbh / 2);
    // The nudge keeps 0.15 / 0.05 from rounding down.
    const auto size_class =
        static_cast<std::size_t>(std::clamp(*tree.dbh, 0.0, widest_class) / Inventory::class_width + 1e-9);
    inventory.diameter_classes.resize(std::max(inventory.diameter_classes.size(), size_class + 1));
    ++inventory.diameter_classes[size_class];
  }
  inventory.stems_per_hectare = inventory.stems / inventory.hectares;
  if (inventory.measured_stems > 0) {
    inventory.mean_dbh = diameters / inventory.measured_stems;
    inventory.basal_area = sections / inventory.measured_stems * inventory.stems_per_hectare;
  }
  if (inventory.basal_area > densest_stand) {
    inventory.warnings.emplace_back(
        "few forests have a basal area above 100 m2 a hectare; check the input's diameters and their unit");
  }
  return inventory;
}

}  // namespace stemslam
