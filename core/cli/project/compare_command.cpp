#include <algorithm>

#include "project_command.hpp"

namespace stemslam::cli {
namespace {

class CompareCommand : public ProjectCommand {
 public:
  void declare(Options& options) override {
    options.argument("BEFORE", "The earlier visit: a recording, a plot cloud, a table of stems or a saved result",
                     before_);
    options.argument("AFTER", "The later visit, likewise", after_);
    declare_outputs(options);
    options.optional(
        field("odometry_before", "A motion prior for the earlier visit: a table of poses, or a bag", odometry_before_));
    options.optional(field("odometry_after", "The same for the later visit", odometry_after_));
    options.optional(field("odometry_topic", "The Odometry topic of both visits' bags", odometry_topic_));
    options.optional(field("imu_before", "An IMU table for the earlier visit's sweeps", imu_before_.path));
    options.optional(field("imu_after", "The same for the later visit", imu_after_.path));
    declare_field_work(options, false);
    declare_settings(options);
  }

  int run() override {
    const std::vector<RunPaths> visits{{{before_}, {odometry_before_, odometry_topic_}, imu_before_},
                                       {{after_}, {odometry_after_, odometry_topic_}, imu_after_}};
    protect(visits);
    const auto apply_field_work = read_field_work();
    Project project = make(visits, true);
    apply_field_work(project);
    deliver(project);
    const auto is_kept = [](const TreeChange& change) { return change.status == Change::kept; };
    return std::any_of(project.changes().begin(), project.changes().end(), is_kept) ? success : no_match;
  }

 private:
  [[nodiscard]] bool writes(Output::Set set) const override {
    return set == Output::Set::hand_over || ProjectCommand::writes(set);
  }

  std::string before_;
  std::string after_;
  std::string odometry_before_;
  std::string odometry_after_;
  std::string odometry_topic_;
  TrackFlags imu_before_;
  TrackFlags imu_after_;
};

const bool compare_registered = register_command<CompareCommand>(
    "compare", "Tell which trees are kept, gone or new between two visits", "before.bag after.bag --out changes");

}  // namespace
}  // namespace stemslam::cli
