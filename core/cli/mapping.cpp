#include "mapping.hpp"

#include <algorithm>

#include "console.hpp"
#include "input/as_input.hpp"
#include "inventory/stand_table.hpp"
#include "outputs/run_trajectory.hpp"
#include "settings/thinning_fields.hpp"
#include "stemslam/cloud.hpp"
#include "support/text.hpp"
#include "sweep_progress.hpp"

namespace stemslam::cli {
namespace {

bool show_stage(Stage stage, double done) {
  show_progress(std::string(name_of(stage)) + ": " + fixed(100 * done, 0) + " %");
  return true;
}

void say_thinning(const ThinningReport& report) {
  const auto stock = [](const Inventory& table) {
    return fixed(table.stems_per_hectare, 0) + " stems/ha" +
           (table.basal_area ? " and " + fixed(*table.basal_area, 1) + " m2/ha" : "");
  };
  if (report.before.stems > 0) {
    say("thinning over " + fixed(report.before.hectares, 2) + " ha: " + stock(report.before) + " stood, " +
        stock(report.removed) + " were removed, " + stock(report.remaining) + " remain");
  }
  if (const std::optional<StripRoads>& roads = report.roads) {
    say("strip roads: " + fixed(roads->length_per_hectare, 0) + " m/ha" +
        (roads->spacing ? ", " + fixed(*roads->spacing, 1) + " m apart" : "") +
        (roads->width ? ", " + fixed(*roads->width, 1) + " m between the edge trees" : ""));
  }
  say_remarks({}, report.breaches);
}

}  // namespace

void Mapping::declare_inputs(Options& options) {
  options.optional_arguments(
      "INPUT", "Files or folders of sweeps or stems, a bag, a plot cloud or a saved result; - is standard input",
      plain_.inputs);
  options.repeated("run", "In place of INPUT, once for each of several runs, the earliest first",
                   Options::Values::paths,
                   [this](const std::vector<std::string>& inputs) { runs_.push_back({inputs}); });
  const auto of_latest_run = [this](std::string TrackFlags::*flag) {
    return [this, flag](const std::vector<std::string>& values) {
      std::string& value = (runs_.empty() ? plain_ : runs_.back()).odometry.*flag;
      if (!value.empty()) throw InputError("a run has one --odometry; put each after its own --run");
      value = values.front();
    };
  };
  options.repeated(
      "odometry", "A motion prior: a table of poses, such as TUM or KITTI, or a bag; it belongs to the --run before it",
      Options::Values::text, of_latest_run(&TrackFlags::path));
  options.repeated("odometry-topic", "The Odometry topic of that bag, or else of the run's own input",
                   Options::Values::text, of_latest_run(&TrackFlags::topic));
}

void Mapping::declare_settings(Options& options) {
  std::vector<Field> fields = fields_of(settings_);
  const auto research = std::stable_partition(fields.begin(), fields.end(), [](const Field& field) {
    return field.name == "min_dbh" || field.name == "threads";
  });
  std::for_each(fields.begin(), research, [&](const Field& field) { options.optional(field); });
  options.group("Reading", fields_of(reading_));
  options.group("Limits of a thinning (0 checks nothing)", fields_of(limits_));
  options.group("Research: the paper's method", {research, fields.end()});
}

std::vector<RunPaths> Mapping::runs() const {
  if (runs_.empty() && plain_.inputs.empty())
    throw InputError("INPUT is required, or a --run for each of several runs");
  if (runs_.empty()) return {plain_};
  if (!plain_.inputs.empty()) throw InputError("give either INPUT or a --run for each run, not both");
  if (plain_.odometry.given()) throw InputError("put --odometry after the --run that it belongs to");
  return runs_;
}

std::vector<std::string> Mapping::paths() const {
  std::vector<std::string> all;
  for (const RunPaths& run : runs()) {
    all.insert(all.end(), run.inputs.begin(), run.inputs.end());
    if (!run.odometry.path.empty()) all.push_back(run.odometry.path);
  }
  return all;
}

Mapping::Inputs Mapping::read(const std::vector<RunPaths>& runs) const {
  Inputs inputs;
  for (const RunPaths& paths : runs) {
    std::vector<Source> sources = open_sources(paths.inputs);
    std::optional<SavedResult> saved = open_if_saved(sources);
    Run run = saved ? runs_of(*saved)
                    : read_run(std::move(sources), reading_, {.progress = show_sweeps, .threads = settings_.threads});
    paths.odometry.add_to(run, paths.inputs, reading_);
    if (inputs.runs.empty()) inputs.first = std::move(saved);
    inputs.runs.push_back(std::move(run));
  }
  return inputs;
}

SavedResult Mapping::reopened(SavedResult saved) const {
  say("the saved result is opened as it is; give it as a --run to map its stems anew");
  if (settings_.min_dbh > 0) {
    saved.map.settings.min_dbh = settings_.min_dbh;
    mark_counted(saved.run, saved.map);
  }
  return saved;
}

SavedResult Mapping::make(const std::string& folder) const {
  Inputs inputs = read(runs());
  make_folder(folder);
  if (inputs.first && runs_.empty() && !plain_.odometry.given()) return reopened(std::move(*inputs.first));
  SavedResult made;
  made.run = join_runs(std::move(inputs.runs));
  try {
    made.map = map_run(made.run, settings_, {show_stage});
  } catch (const InputError& error) {
    // How the input was understood often explains why it gives no map.
    say_remarks(made.run.notes, made.run.warnings);
    throw InputError(listed(runs_.empty() ? plain_.inputs : paths()) + ": " + error.what());
  }
  if (inputs.first) made.placement = carried_placement(*inputs.first, made.run, made.map);
  return made;
}

SavedResult Mapping::compare(const RunPaths& before, const RunPaths& after, const std::string& folder) const {
  Inputs inputs = read({before, after});
  make_folder(folder);
  Comparison both = compare_visits(std::move(inputs.runs[0]), std::move(inputs.runs[1]), settings_, {show_stage});
  Placement placement = inputs.first ? carried_placement(*inputs.first, both.run, both.map) : Placement();
  return {std::move(both.run), std::move(both.map), std::move(placement), std::move(both.changes)};
}

void Mapping::add_trajectories(ResultFolder& results, const Run& run, const MapResult& map,
                               const Placement& placement) const {
  const bool numbered = !runs_.empty() || !run.run_starts.empty();
  for (std::size_t which = 0; which <= run.run_starts.size(); ++which) {
    const std::string name = numbered ? "trajectory-" + std::to_string(which + 1) + ".tum" : "trajectory.tum";
    write_run_trajectory(results.add(name), run, map, placement, which);
  }
}

void Mapping::add_result_files(ResultFolder& results, const Run& run, const MapResult& map, const Placement& placement,
                               const std::vector<TreeChange>& changes) const {
  ThinningLimits limits = limits_;
  const std::vector<Field> fields = fields_of(limits);
  if (std::any_of(fields.begin(), fields.end(), [](const Field& limit) { return limit.get() != "0"; }) ||
      std::any_of(map.trees.begin(), map.trees.end(), [](const Tree& tree) { return tree.felled_frame; })) {
    const ThinningReport report = report_thinning(run, map, placement, limits_);
    results.add("thinning.json") << thinning_json(report, placement);
    say_thinning(report);
  }
  std::string saved;
  try {
    saved = save_result(run, map, placement, changes);
  } catch (const InputError& error) {
    return say_warning(error.what());  // the other files must not be lost with it
  }
  results.add("result.stemslam") << saved;
}

std::vector<std::string> result_files() { return {"result.stemslam", "thinning.json"}; }
std::vector<std::string> cloud_files() { return {"cloud.las", "terrain.asc", "stem_curves.csv"}; }

void add_cloud(ResultFolder& results, const MapResult& map, const Placement& placement) {
  if (!map.cloud) return say_warning("--cloud writes nothing, since the input holds stems and no points");
  write_cloud_las(results.add("cloud.las"), map, placement);
  write_terrain_asc(results.add("terrain.asc"), map, placement);
  write_stem_curves_csv(results.add("stem_curves.csv"), map, placement);
}

}  // namespace stemslam::cli
