#include <algorithm>
#include <utility>

#include "inventory/stand_table.hpp"
#include "stemslam/visits.hpp"
#include "support/names.hpp"
#include "support/text.hpp"
#include "visits/changes.hpp"
#include "visits/measured_diameters.hpp"

namespace stemslam {
namespace {

/// Pooled with the other visit's points, a stem that grew would get one diameter between the two. So each visit's
/// sweeps are measured alone; a plot cloud has been already.
Run measured_alone(Run visit, const Settings& settings, const Observer& observer) {
  if (visit.points && !visit.registered) take_measured_diameters(visit, map_run(visit, settings, {observer.progress}));
  visit.points.reset();
  return visit;
}

}  // namespace

Comparison compare_visits(Run before, Run after, const Settings& settings, const Observer& observer) {
  Comparison comparison;
  comparison.first_after = before.frames.size();
  std::vector<Run> visits;
  visits.push_back(measured_alone(std::move(before), settings, observer));
  visits.push_back(measured_alone(std::move(after), settings, observer));
  const Run& run = comparison.run = join_runs(std::move(visits));
  MapResult& map = comparison.map = map_run(run, settings, observer);

  const std::vector<Judgement> judged = VisitTallies(run, map).judge(comparison.first_after);
  const auto earlier = median_diameters(run, map, {0, comparison.first_after});
  const auto later = median_diameters(run, map, {comparison.first_after, run.frames.size()});
  for (Tree& tree : map.trees) {
    Change status = judged[tree.id].status;
    // The later visit may itself be the harvest.
    if (tree.felled_frame && status == Change::kept) status = Change::gone;
    if (!tree.felled_frame && status == Change::gone) tree.felled_frame = judged[tree.id].first_look;
    comparison.changes.push_back({status, status == Change::appeared ? std::nullopt : earlier[tree.id],
                                  status == Change::gone ? std::nullopt : later[tree.id]});
    if (const auto latest = comparison.changes.back().dbh_after) tree.dbh = latest;
    comparison.overlap = comparison.overlap || status == Change::kept;
  }
  mark_counted(run, map);
  if (!comparison.overlap) map.warnings.emplace_back("The two visits share no trees, so no change can be told.");
  return comparison;
}

std::string changes_csv(const MapResult& map, const std::vector<TreeChange>& changes, const Placement& placement) {
  constexpr int decimals = 4;
  std::string text = "id,x,y,z,status,dbh_before,dbh_after\n";
  for (const Tree& tree : map.trees) {
    if (placement.placed && tree.piece != placement.piece) continue;
    const Eigen::Vector3d position = placement.placed ? placement.world_from_map * tree.position : tree.position;
    const TreeChange& change = changes.at(tree.id);
    text += std::to_string(tree.id);
    for (const double coordinate : position) append_fixed(text += ',', coordinate, decimals);
    text.append(",").append(name_of(change.status));
    for (const std::optional<double>& dbh : {change.dbh_before, change.dbh_after}) {
      text += ',';
      if (dbh) append_fixed(text, *dbh, decimals);
    }
    text += '\n';
  }
  return text;
}

}  // namespace stemslam
