#include <algorithm>
#include <array>

#include "console.hpp"
#include "crs/crs.hpp"
#include "mapping.hpp"
#include "reference_flags.hpp"
#include "summary.hpp"
#include "support/text.hpp"
#include "writers/layers.hpp"

namespace stemslam::cli {
namespace {

constexpr std::array<std::pair<const char*, Export>, 8> survey_files{{{"trees.csv", Export::trees_csv},

                                                                      {"path.csv", Export::path_csv},
                                                                      {"detections.ply", Export::detections_ply},
                                                                      {"residuals.csv", Export::residuals_csv},
                                                                      {"survey.json", Export::survey_json},
                                                                      {"survey.gpkg", Export::geopackage},
                                                                      {"trees.geojson", Export::trees_geojson},
                                                                      {"path.geojson", Export::path_geojson}}};

void say_refusal(Placement placement) {
  constexpr std::size_t shown = 5;
  say_error("the map is not placed, and nothing is written: " + placement.refusal);
  const auto miss = [](const Residual& residual) { return (residual.placed - residual.reference).norm(); };
  auto& residuals = placement.residuals;
  std::stable_sort(residuals.begin(), residuals.end(),
                   [&](const Residual& a, const Residual& b) { return miss(a) > miss(b); });
  residuals.resize(std::min(shown, residuals.size()));
  for (const Residual& residual : residuals) {
    say("  the best fit misses " + fixed(residual.reference.x(), 2) + ", " + fixed(residual.reference.y(), 2) + " by " +
        fixed(miss(residual), 2) + " m");
  }
}

/// --crs says which system the results are in. It cannot move them to another.
CoordinateSystem system_in_use(const CoordinateSystem& asked, const Run& run, const Placement& placement) {
  CoordinateSystem known = survey::system_of_results(run, placement);
  if (asked.name.empty()) return known;
  const std::string& declared = placement.placed ? placement.crs : run.crs;
  const bool agrees = declared.empty() || declared == survey::definition_of(asked) ||
                      survey::definition_of(known) == survey::definition_of(asked);
  if ((placement.placed || run.registered) && agrees) return asked;
  say_warning("--crs is not used: it takes --gnss, --control or --stem-map to put the map into " + asked.name);
  return known;
}

void say_offsets(const TrackOffsets& offsets) {
  if (offsets.clock_uncertainty) {
    say("the track's clock is " + fixed(std::abs(offsets.clock), 2) + " +- " + fixed(*offsets.clock_uncertainty, 2) +
        (offsets.clock < 0 ? " s behind" : " s ahead of") + " the frames' (--clock-offset fixes it)");
  }
  if (offsets.antenna_uncertainty) {
    const Eigen::Vector3d& antenna = offsets.antenna;
    say("the antenna is at " + joined({fixed(antenna.x(), 2), fixed(antenna.y(), 2), fixed(antenna.z(), 2)}, ",") +
        " +- " + fixed(*offsets.antenna_uncertainty, 2) +
        " m in the sensor's frame, but for its height (--antenna fixes it)");
  }
}

void say_results(const Placement& placement, const Inventory& inventory, const CoordinateSystem& system) {
  say_remarks({}, placement.warnings);
  say_remarks({}, inventory.warnings);
  if (placement.offsets) say_offsets(*placement.offsets);
  if (placement.placed) {
    say("placed by " + counted(placement.residuals.size(), "point") + " with an RMSE of " + fixed(placement.rmse, 3) +
        " m");
  }
  if (!system.name.empty()) {
    say("the files are in " + system.name);
  } else {
    say(placement.placed ? "--crs would name the reference's coordinate system in the files, and add GeoJSON"
                         : "not placed: the files are in the map's own coordinates");
  }
  if (inventory.outlines.empty()) return say("no area was seen often enough for an inventory");
  std::string stand = fixed(inventory.stems_per_hectare, 0) + " stems a hectare";
  if (inventory.min_dbh > 0) stand += " from a DBH of " + shortest(inventory.min_dbh) + " m up";
  stand += " over " + fixed(inventory.hectares, 2) + " ha";
  if (inventory.basal_area) stand += ", with a basal area of " + fixed(*inventory.basal_area, 1) + " m2 a hectare";
  if (inventory.weighted_mean_dbh)
    stand += " and a weighted mean DBH of " + fixed(*inventory.weighted_mean_dbh, 3) + " m";
  say(stand);
  const auto& warnings = inventory.warnings;
  const bool said = std::find(warnings.begin(), warnings.end(), inventory.dbh_refusal) != warnings.end();
  if (!inventory.dbh_refusal.empty() && !said) say_warning(inventory.dbh_refusal);
}

class SurveyCommand : public Command {
 public:
  void declare(Options& options) override {
    options.required(field("out", "The folder for the results", out_));
    options.optional(
        field("cloud", "Also write cloud.las, terrain.asc and stem_curves.csv, from sweeps or a plot cloud", cloud_));
    mapping_.declare_inputs(options);
    reference_.declare(options);
    mapping_.declare_settings(options);
  }

  int run() override {
    protect_files();
    const CoordinateSystem asked = reference_.system();
    const std::optional<Reference> reference = reference_.read(mapping_.paths(), mapping_.reading(), asked);
    if (reference) say_remarks(reference->notes, {});
    auto [run, map, placement, changes] = mapping_.make(out_);
    say_remarks(map.notes, map.warnings);
    if (reference) placement = place_map(run, map, *reference);
    if (reference && !placement.placed) {
      say_verdict(run, map);
      say_refusal(placement);
      return no_match;
    }
    const CoordinateSystem system = system_in_use(asked, run, placement);
    if (placement.placed && placement.crs.empty()) placement.crs = survey::definition_of(system);
    const std::string written = write_results(run, map, placement, system);
    say(summary(map));
    say_results(placement, take_inventory(run, map, placement), system);
    say_verdict(run, map);
    say(written);
    return success;
  }

 private:
  void protect_files() const {
    std::vector<std::string> read = mapping_.paths();
    for (const std::string& path : reference_.paths()) read.push_back(path);
    std::vector<std::string> names{"trajectory.tum", "report.json"};
    for (const auto& [name, what] : survey_files) names.emplace_back(name);
    protect_inputs(read, out_, names);
    protect_inputs(read, out_, result_files());
    if (cloud_) protect_inputs(read, out_, cloud_files());
  }

  [[nodiscard]] std::string write_results(const Run& run, const MapResult& map, const Placement& placement,
                                          const CoordinateSystem& system) const {
    ResultFolder results(out_);
    mapping_.add_trajectories(results, run, map, placement);
    for (const auto& [name, what] : survey_files) {
      if ((what == Export::trees_geojson || what == Export::path_geojson) && !system.to_degrees) continue;
      if (what == Export::geopackage && !survey::can_write_geopackage()) {
        say_warning("this build has no SQLite library, so it writes no survey.gpkg");
      } else {
        write_export(results.add(name), what, run, map, placement, system);
      }
    }
    results.add("report.json") << report_json(run, map);
    mapping_.add_result_files(results, run, map, placement);
    if (cloud_) add_cloud(results, map, placement);
    if (cloud_ && map.cloud && !system.wkt.empty()) results.add("terrain.prj") << system.wkt << '\n';
    results.commit();
    return results.written();
  }

  Mapping mapping_;
  ReferenceFlags reference_;
  std::string out_;
  bool cloud_ = false;
};

const bool survey_registered =
    register_command<SurveyCommand>("survey", "Map a run, georeference it in a CRS, and export it with a stand table",
                                    "walk.bag --gnss track.gpx --out result");

}  // namespace
}  // namespace stemslam::cli
