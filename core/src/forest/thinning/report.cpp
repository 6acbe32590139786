#include "inventory/stand_table.hpp"
#include "support/text.hpp"
#include "thinning/worked_area.hpp"
#include "visits/looks.hpp"

namespace stemslam {
namespace {

class LimitChecks {
 public:
  void at_least(const std::string& figure, std::optional<double> value, double limit, const std::string& unit) {
    check(figure, value, limit, unit, value < limit, "below");
  }
  void at_most(const std::string& figure, std::optional<double> value, double limit, const std::string& unit) {
    check(figure, value, limit, unit, value > limit, "above");
  }

  std::vector<std::string> breaches;

 private:
  void check(const std::string& figure, std::optional<double> value, double limit, const std::string& unit, bool broken,
             const std::string& side) {
    if (limit <= 0) return;
    const std::string named = "the limit of " + shortest(limit) + " " + unit + ".";
    if (!value) {
      breaches.push_back("The " + figure + " is not known, so it cannot be checked against " + named);
    } else if (broken) {
      breaches.push_back("The " + figure + " is " + fixed(*value, 1) + " " + unit + ", " + side + " " + named);
    }
  }
};

std::vector<std::string> breaches_of(const ThinningReport& report, const ThinningLimits& limits) {
  const StripRoads roads = report.roads.value_or(StripRoads());
  const auto if_known = [&](double value) { return report.before.stems > 0 ? std::optional(value) : std::nullopt; };
  LimitChecks checks;
  checks.at_least("spacing of the strip roads", roads.spacing, limits.min_road_spacing, "m");
  checks.at_least("width of the strip roads", roads.width, limits.min_road_width, "m");
  checks.at_most("width of the strip roads", roads.width, limits.max_road_width, "m");
  checks.at_most("intensity", if_known(report.basal_area_intensity.value_or(report.stem_intensity)),
                 limits.max_intensity, "%");
  checks.at_least("remaining basal area", report.remaining.basal_area, limits.min_basal_area, "m2/ha");
  checks.at_least("remaining density", if_known(report.remaining.stems_per_hectare), limits.min_stems, "stems/ha");
  return std::move(checks.breaches);
}

}  // namespace

ThinningReport report_thinning(const Run& run, const MapResult& map, const Placement& placement,
                               const ThinningLimits& limits) {
  const WorkedArea worked = worked_area(run, map, placement);
  const survey::Area& area = worked.area;
  std::vector<const Tree*> before;
  std::vector<const Tree*> removed;
  std::vector<const Tree*> remaining;
  // A felled tree that no view proved gone may stand on a road, so only what the last run saw bounds the roads.
  const DetectingFrames last = detecting_frames(run, map, spans_of(run).back());
  std::vector<Vector2d> standing;
  for (const Tree& tree : map.trees) {
    if (!tree.felled_frame && !last[tree.id].empty()) standing.emplace_back(tree.position.head<2>());
    if (!area.contains(tree)) continue;
    before.push_back(&tree);
    (tree.felled_frame ? removed : remaining).push_back(&tree);
  }
  const std::string refusal = survey::dbh_refusal(run, map);
  ThinningReport report;
  report.before = survey::stand_table(before, area.hectares(), map.settings.min_dbh, refusal);
  report.removed = survey::stand_table(removed, area.hectares(), map.settings.min_dbh, refusal);
  report.remaining = survey::stand_table(remaining, area.hectares(), map.settings.min_dbh, refusal);
  report.before.outlines = survey::outlines_of(area.squares, area.side);
  if (report.before.stems > 0) report.stem_intensity = 100.0 * report.removed.stems / report.before.stems;
  if (report.before.basal_area > 0 && (report.removed.basal_area || report.removed.stems == 0)) {
    report.basal_area_intensity = 100 * report.removed.basal_area.value_or(0) / *report.before.basal_area;
  }
  const auto inside = [&](const Vector2d& place) { return area.squares.contains(survey::square_of(place, area.side)); };
  report.roads = measure_roads(worked.lines, standing, inside, area.hectares());
  report.breaches = breaches_of(report, limits);
  return report;
}

}  // namespace stemslam
