#include <algorithm>

#include "console.hpp"
#include "mapping.hpp"
#include "summary.hpp"
#include "support/names.hpp"
#include "support/text.hpp"

namespace stemslam::cli {
namespace {

std::string count_changes(const std::vector<TreeChange>& changes) {
  std::vector<std::string> counts;
  for (const Change status : {Change::kept, Change::gone, Change::appeared, Change::unsure}) {
    const auto count = std::count_if(changes.begin(), changes.end(),
                                     [&](const TreeChange& change) { return change.status == status; });
    counts.push_back(std::to_string(count) + " " + name_of(status));
  }
  return "trees: " + joined(counts, ", ");
}

class CompareCommand : public Command {
 public:
  void declare(Options& options) override {
    options.argument("BEFORE", "The earlier visit: a recording, a plot cloud, a table of stems or a saved result",
                     before_);
    options.argument("AFTER", "The later visit, likewise", after_);
    options.required(field("out", "The folder for changes.csv and the map of both visits", out_));
    options.optional(field("odometry_before", "A motion prior for the earlier visit: a table of poses, or a bag",
                           odometry_before_.path));
    options.optional(field("odometry_after", "The same for the later visit", odometry_after_.path));
    options.optional(field("odometry_topic", "The Odometry topic of both visits' bags", odometry_before_.topic));
    mapping_.declare_settings(options);
  }

  int run() override {
    const std::vector<std::string> paths{before_, after_, odometry_before_.path, odometry_after_.path};
    protect_inputs(paths, out_, {"changes.csv", "trees.csv", "report.json", "trajectory-1.tum", "trajectory-2.tum"});
    protect_inputs(paths, out_, result_files());
    odometry_after_.topic = odometry_before_.topic;
    const auto [run, map, placement, changes] =
        mapping_.compare({{before_}, odometry_before_}, {{after_}, odometry_after_}, out_);
    say_remarks(map.notes, map.warnings);
    ResultFolder results(out_);
    results.add("changes.csv") << changes_csv(map, changes, placement);
    mapping_.add_trajectories(results, run, map, placement);
    write_export(results.add("trees.csv"), Export::trees_csv, run, map, placement);
    results.add("report.json") << report_json(run, map);
    mapping_.add_result_files(results, run, map, placement, changes);
    results.commit();
    say(count_changes(changes));
    say_verdict(run, map);
    say(results.written());
    const auto is_kept = [](const TreeChange& change) { return change.status == Change::kept; };
    return std::any_of(changes.begin(), changes.end(), is_kept) ? success : no_match;
  }

 private:
  Mapping mapping_;
  std::string before_;
  std::string after_;
  OdometryFlags odometry_before_;
  OdometryFlags odometry_after_;
  std::string out_;
};

const bool compare_registered = register_command<CompareCommand>(
    "compare", "Tell which trees are kept, gone or new between two visits", "before.bag after.bag --out changes");

}  // namespace
}  // namespace stemslam::cli
