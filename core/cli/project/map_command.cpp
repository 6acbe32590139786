#include "project_command.hpp"

namespace stemslam::cli {
namespace {

class MapCommand : public ProjectCommand {
 public:
  void declare(Options& options) override {
    declare_outputs(options);
    declare_inputs(options);
    declare_settings(options);
  }

  int run() override {
    protect(runs());
    deliver(make(runs()));
    return success;
  }
};

const bool map_registered =
    register_command<MapCommand>("map", "Make a tree map and a path from one run or several", "walk.bag --out result");

}  // namespace
}  // namespace stemslam::cli
