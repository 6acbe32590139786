#include "command.hpp"
#include "console.hpp"
#include "experiments/experiments.hpp"
#include "files.hpp"
#include "settings/fields.hpp"
#include "simulation/simulate.hpp"

namespace stemslam::cli {
namespace {

class ExperimentsCommand : public Command {
 public:
  void declare(Options& options) override {
    options.optional_arguments("INPUT", "Frames, as for map; with none, the drive that the sample was made from",
                               inputs_);
    options.required(field("out", "Folder for the tables, the plots and summary.md", out_));
    options.optional(field("odometry", "A motion prior: TUM or KITTI poses", odometry_));
    options.optional(field("seeds", "Seeds for each order and power rule", settings_.seeds, {1, 1000}));
    options.optional(field("convergence_pairs", "Pairs that map ICP's basin", settings_.convergence_pairs, {1, 1e4}));
    options.optional(
        field("search_pairs", "Pairs on which Go-ICP's searches are compared", settings_.search_pairs, {1, 1e4}));
    std::vector<Field> fields = fields_of(settings_.mapping);
    std::erase_if(fields, [](const Field& field) { return field.name == "method" || field.name == "drop_frames"; });
    options.group("Corrections", fields);
    options.group("Reading", fields_of(reading_));
  }

  int run() override {
    if (inputs_.empty()) say("note: with no INPUT, the experiments run on a simulated drive");
    Run run = inputs_.empty() ? simulate(sample_drive).run : read_run(open_sources(inputs_), reading_);
    if (!odometry_.empty()) add_odometry(run, open_source(odometry_));
    say_remarks(run.notes, run.warnings);
    make_folder(out_);
    write_files(out_, run_experiments(run, settings_, say));
    say("wrote the tables and plots; start with " + (std::filesystem::path(out_) / "summary.md").string());
    return success;
  }

 private:
  std::vector<std::string> inputs_;
  std::string out_;
  std::string odometry_;
  ExperimentSettings settings_;
  ReadSettings reading_;
};

const bool experiments_registered = register_command<ExperimentsCommand>(
    "experiments", "Redo the paper's five experiments, with tables and plots", "--out figures");

}  // namespace
}  // namespace stemslam::cli
