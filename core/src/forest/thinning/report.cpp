#include <deque>

#include "inventory/stand_table.hpp"
#include "run/standing.hpp"
#include "support/statistics.hpp"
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
  std::vector<std::string> kept;

 private:
  void check(const std::string& figure, std::optional<double> value, double limit, const std::string& unit, bool broken,
             const std::string& side) {
    if (limit <= 0) return;
    const std::string named = "the limit of " + shortest(limit) + " " + unit + ".";
    if (!value) {
      breaches.push_back("The " + figure + " is not known, so it cannot be checked against " + named);
      return;
    }
    const std::string stated = "The " + figure + " is " + fixed(*value, 1) + " " + unit + ", ";
    (broken ? breaches : kept).push_back(stated + (broken ? "" : "not ") + side + " " + named);
  }
};

void check_limits(ThinningReport& report, const ThinningLimits& limits) {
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
  report.breaches = std::move(checks.breaches);
  report.kept = std::move(checks.kept);
}

/// The tree as it stood at the earlier visit; nothing if only the later one saw it.
std::optional<Tree> as_before(Tree tree, const std::vector<TreeChange>& changes) {
  if (changes.empty()) return tree;
  const TreeChange& change = changes.at(tree.id);
  if (change.status == Change::appeared || (change.status == Change::unsure && change.dbh_after && !change.dbh_before))
    return std::nullopt;
  if (!change.dbh_before) return tree;
  if (tree.volume && tree.dbh > 0) *tree.volume *= square(*change.dbh_before / *tree.dbh);
  tree.dbh = change.dbh_before;
  return tree;
}

}  // namespace

ThinningReport report_thinning(const Run& run, const MapResult& map, const Placement& placement,
                               const ThinningLimits& limits) {
  return report_thinning(run, map, placement, limits, {});
}

ThinningReport report_thinning(const Run& run, const MapResult& map, const Placement& placement,
                               const ThinningLimits& limits, const std::vector<TreeChange>& changes) {
  const WorkedArea worked = worked_area(run, map, placement);
  const survey::Area& area = worked.area;
  std::deque<Tree> earlier;
  std::vector<const Tree*> before;
  std::vector<const Tree*> removed;
  std::vector<const Tree*> remaining;
  // A felled tree that no view proved gone may stand on a road, so only what the last run saw bounds the roads.
  const DetectingFrames last = detecting_frames(run, map, spans_of(run).back());
  std::vector<Vector2d> standing;
  for (const Tree& tree : map.trees) {
    if (is_standing(tree) && !last[tree.id].empty()) standing.emplace_back(tree.position.head<2>());
    if (is_removed(tree) || !area.contains(tree)) continue;
    if (!tree.felled_frame) remaining.push_back(&tree);
    std::optional<Tree> stood = as_before(tree, changes);
    if (!stood) continue;
    before.push_back(&earlier.emplace_back(std::move(*stood)));
    if (tree.felled_frame) removed.push_back(before.back());
  }
  const survey::CountingRule rule = survey::counting_rule(run, map);
  ThinningReport report;
  report.before = survey::stand_table(before, area.hectares(), rule);
  report.removed = survey::stand_table(removed, area.hectares(), rule);
  report.remaining = survey::stand_table(remaining, area.hectares(), rule);
  report.before.outlines = area.outlines();
  if (run.run_starts.empty() && has_path(run)) {
    report.removed.warnings.emplace_back(
        "From one run, a tree counts as removed only if it was seen well before and after it fell. A short run misses "
        "most, so the removal is a lower bound; a visit before and one after the work give it in full.");
  }
  if (report.before.stems > 0) report.stem_intensity = 100.0 * report.removed.stems / report.before.stems;
  if (report.before.basal_area > 0 && (report.removed.basal_area || report.removed.stems == 0)) {
    report.basal_area_intensity = 100 * report.removed.basal_area.value_or(0) / *report.before.basal_area;
  }
  const auto inside = [&](const Vector2d& place) { return area.contains(place); };
  report.roads = measure_roads(worked.lines, standing, inside, area.hectares());
  check_limits(report, limits);
  return report;
}

}  // namespace stemslam
