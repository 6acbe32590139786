#include "outputs/plot_record.hpp"

#include <algorithm>

#include "hand_over/drawings.hpp"
#include "inventory/bounded_area.hpp"
#include "outputs/outputs.hpp"
#include "project/placing.hpp"
#include "project/summary.hpp"
#include "run/runs.hpp"
#include "run/standing.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {
namespace {

std::vector<Statement> method_of(const ProjectData& project) {
  const Run& run = *project.run;
  const std::size_t runs = run.run_starts.size() + 1;
  std::string source = has_path(run) ? counted(run.frames.size(), "frame") + " of lidar" : counted(runs, "stem map");
  if (run.registered && project.map.cloud) source = counted(runs, "point cloud");
  const std::size_t edits = project.decisions.edits.size();
  return {{"Made from", source},
          {"Breast height", project.map.cloud ? shortest(project.map.settings.breast_height) + " m" : ""},
          {"Corrections by hand", edits > 0 ? std::to_string(edits) : "none"}};
}

std::vector<Statement> accuracy_of_map(const ProjectData& project, const std::vector<Tree>& trees) {
  const MapResult& map = project.map;
  if (map.verdict == Verdict::failed) return {};
  std::vector<double> uncertainties;
  for (const Tree& tree : trees) {
    if (tree.measured && tree.measured->dbh_uncertainty) uncertainties.push_back(*tree.measured->dbh_uncertainty);
  }
  const auto length_if = [](bool known, double metres) {
    return known ? fixed(metres, metres < 0.1 ? 3 : 2) + " m" : "";
  };
  const bool path = has_path(*project.run);
  const Placement& placement = project.placement;
  return {{"Drift, horizontal", length_if(path, map.drift.horizontal)},
          {"Drift, vertical", length_if(path && !map.stand.planar, map.drift.vertical)},
          {"Uncertainty of DBH, median", uncertainties.empty() ? "" : fixed(100 * median(uncertainties), 1) + " cm"},
          {"Fit to the reference, RMSE", length_if(placement.placed, placement.rmse)},
          {"Real position, horizontal",
           length_if(placement.horizontal_accuracy.has_value(), placement.horizontal_accuracy.value_or(0))},
          {"Real position, vertical",
           length_if(placement.vertical_accuracy.has_value(), placement.vertical_accuracy.value_or(0))}};
}

void add_changes(const ProjectData& project, const std::vector<Tree>& trees, PlotRecord& record) {
  std::vector<TreeChange> reported;
  for (const Tree& tree : trees) {
    const bool is_within = !project.map.boundary ||
                           survey::is_within(*project.map.boundary, project.map.trees[tree.id].position.head<2>());
    if (is_within && !is_removed(tree)) reported.push_back(project.changes[tree.id]);
  }
  for (const auto& [label, status] : {std::pair("Kept", Change::kept),
                                      {"Gone", Change::gone},
                                      {"New", Change::appeared},
                                      {"Unsure", Change::unsure}}) {
    const auto has_status = [wanted = status](const TreeChange& change) { return change.status == wanted; };
    record.changes.emplace_back(label, std::to_string(std::count_if(reported.begin(), reported.end(), has_status)));
  }
  record.growth = growth_of(reported);
  for (Attribute& column : change_attributes(trees, project.changes))
    record.trees.attributes.push_back(std::move(column));
}

}  // namespace

std::string without_advice(const Message& message) {
  std::string text = message.parts.front();
  const std::size_t command = text.find('`');
  if (!message.settings.empty() || command != std::string::npos) {
    std::size_t end = 0;
    for (const char* mark : {". ", "; ", ": ", " ("}) {
      if (const std::size_t at = text.rfind(mark, command); at != std::string::npos) end = std::max(end, at);
    }
    text.resize(end);
  }
  if (text.empty()) return text;
  // A file's name keeps its case.
  if (text.find(' ') < text.find('.') && text.front() >= 'a' && text.front() <= 'z')
    text.front() = static_cast<char>(text.front() - 'a' + 'A');
  return text.ends_with('.') ? text : text + '.';
}

PlotRecord record_of(const std::string& name, const ProjectData& project) {
  const Placement& placement = project.placement;
  const std::vector<Tree> trees = exported_trees(project.map, placement);
  PlotRecord record{name, "", project.map.verdict, take_inventory(*project.run, project.map, placement)};
  if (has_thinning(project))
    record.thinning = report_thinning(*project.run, project.map, placement, project.decisions.limits, project.changes);
  if (project.field_check && project.field_check->refusal.empty()) record.field_check = project.field_check;
  record.method = method_of(project);
  record.accuracy = accuracy_of_map(project, trees);
  const std::vector<std::string> breaches = record.thinning ? record.thinning->breaches : std::vector<std::string>();
  const std::vector<Message> messages = messages_of(project);
  for (const MessageCode code : {MessageCode::doubt, MessageCode::warning}) {
    for (const Message& message : messages) {
      const std::string caution = message.code == code ? without_advice(message) : "";
      if (!caution.empty() && std::count(breaches.begin(), breaches.end(), caution) == 0)
        record.cautions.push_back(caution);
    }
  }
  record.world_from_map = placement.placed ? placement.world_from_map : Pose::Identity();
  record.crs = crs_of(project);
  record.trees = survey::tree_layer(*project.run, project.map, placement);
  record.area = survey::area_layer(record.inventory, placement);
  if (!project.changes.empty()) add_changes(project, trees, record);
  record.drawing = stand_drawing(project, record.inventory, record.crs);
  return record;
}

}  // namespace stemslam
