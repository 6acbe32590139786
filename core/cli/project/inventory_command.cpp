#include <algorithm>

#include "console.hpp"
#include "project_command.hpp"
#include "stemslam/plots.hpp"

namespace stemslam::cli {
namespace {

class InventoryCommand : public ProjectCommand {
 public:
  void declare(Options& options) override {
    options.argument(
        "PLOTS",
        "A table: plot, file, and x, y, radius or boundary; perhaps field and edits. Its paths count from its folder",
        table_);
    declare_outputs(options, false);
    options.optional(
        field("map", "The file for the plots that name none, such as the saved result of a whole stand", map_));
    options.group("The report", heading().fields());
    declare_settings(options);
  }

  int run() override {
    std::vector<PlotRow> rows = read_plots(open_source(table_));
    for (PlotRow& row : rows) {
      if (row.file.empty() && !map_.empty()) row.file = std::filesystem::absolute(map_).string();
    }
    make_folder(out());
    ResultFolder results(out());
    Plots plots;
    plots.set_heading(heading().over({}));
    // The plots keep the table's order, though those of one file are made together.
    for (const PlotRow& row : rows) plots.add_failure(row.name, {});
    const auto on_plot = [&](std::size_t index, const Project* project, const Message* failure) {
      const PlotRow& row = rows[index];
      if (project == nullptr) {
        say_warning("plot " + row.name + ": " + failure->text());
        return plots.add_failure(row.name, *failure);
      }
      say("plot " + row.name + ": " + std::to_string(project->inventory().stems) + " trees counted");
      plots.add(row.name, *project);
      if (std::count_if(rows.begin(), rows.end(), [&](const PlotRow& other) { return other.file == row.file; }) == 1)
        save_plot(*project, index);
    };
    const auto open = [&](const std::string& path) {
      return open_with_companions((std::filesystem::path(table_).parent_path() / path).string());
    };
    PlotSurvey{open, [&](std::vector<Source> files) { return mapped(std::move(files)); }, on_plot}.run(rows);
    say_messages(plots.messages());
    if (plots.stand().empty()) throw InputError("no plot gave a stand table, so nothing is written");
    for (const Output& output : Plots::outputs()) {
      if (output.lacks.empty()) plots.write(output.name, results.add(output.name));
    }
    results.commit();
    say(results.written());
    return success;
  }

 private:
  /// To look at or correct on the page. A plot that is read from that very file leaves it as it is.
  void save_plot(const Project& project, std::size_t index) const {
    try {
      OutputFile file(std::filesystem::path(out()) / "plots" / (std::to_string(index + 1) + ".stemslam"));
      project.write("result.stemslam", file.stream());
      file.commit();
    } catch (const InputError& error) {
      say_warning(error.what());
    }
  }

  std::string table_;
  std::string map_;
};

const bool inventory_registered = register_command<InventoryCommand>(
    "inventory", "Estimate a stand from sample plots, with a workbook and a report", "plots.csv --out stand");

}  // namespace
}  // namespace stemslam::cli
