#include "console.hpp"
#include "mapping.hpp"
#include "summary.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam::cli {
namespace {

class MapCommand : public Command {
 public:
  void declare(Options& options) override {
    options.required(field("out", "The folder for the results", out_));
    options.optional(
        field("cloud", "Also write cloud.las, terrain.asc and stem_curves.csv, from sweeps or a plot cloud", cloud_));
    mapping_.declare_inputs(options);
    mapping_.declare_settings(options);
  }

  int run() override {
    protect_inputs(mapping_.paths(), out_, {"trajectory.tum", "trees.csv", "report.json"});
    protect_inputs(mapping_.paths(), out_, result_files());
    if (cloud_) protect_inputs(mapping_.paths(), out_, cloud_files());
    const auto [run, map, placement, changes] = mapping_.make(out_);
    say_remarks(map.notes, map.warnings);
    ResultFolder results(out_);
    mapping_.add_trajectories(results, run, map);
    results.add("trees.csv") << trees_csv(run, map);
    results.add("report.json") << report_json(run, map);
    mapping_.add_result_files(results, run, map, placement, changes);
    if (cloud_) add_cloud(results, map);
    results.commit();
    say(summary(map));
    say_verdict(run, map);
    say(results.written());
    return success;
  }

 private:
  Mapping mapping_;
  std::string out_;
  bool cloud_ = false;
};

const bool map_registered =
    register_command<MapCommand>("map", "Make a tree map and a path from one run or several", "walk.bag --out result");

}  // namespace
}  // namespace stemslam::cli
