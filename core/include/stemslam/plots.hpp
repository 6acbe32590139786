// An inventory of a stand from several sample plots.
#pragma once

#include "stemslam/project.hpp"

namespace stemslam {

/// A row of a table of plots. All but the name may be empty.
struct PlotRow {
  std::string name;
  std::string file;      ///< of its recording, cloud, tree list or saved project
  std::string boundary;  ///< as `parse_boundary` takes it, or a file
  std::string field;     ///< the file of a field crew's list
  std::string edits;
};

/// Whether a file that starts with these bytes has a header with the columns plot and file.
bool is_plot_table(std::string_view start);

/// A table of plot, file, and x, y and radius or boundary; perhaps field and edits. Throws InputError.
std::vector<PlotRow> read_plots(Source table);

/// Gives the files that a table names by one path: a folder's, or a shapefile's with its .prj. Throws InputError.
using OpenFiles = std::function<std::vector<Source>(const std::string&)>;

/// Makes a project of each plot, and holds only one map at a time. Plots in one file share its mapping.
struct PlotSurvey {
  OpenFiles open;
  /// Maps the files of a plot; by default with the default settings.
  std::function<Project(std::vector<Source>)> map{};
  /// Gets each plot's index and its project, or else why it has none.
  std::function<void(std::size_t, const Project*, const Message*)> on_plot{};

  /// Throws Cancelled if a call does, and passes on what `on_plot` throws.
  void run(const std::vector<PlotRow>& rows) const;
};

/// A figure of the stand: the mean over the plots, in the units of `Inventory`.
struct StandFigure {
  std::string name;   ///< as in inventory.json
  std::string label;  ///< for the user, with the unit that `scale` leads to
  double scale = 1;
  int decimals = 0;  ///< in that unit
  int plots = 0;     ///< that have the figure
  double mean = 0;
  /// Both need two plots. The interval is half the width of the 95 % confidence interval, by Student's t.
  std::optional<double> standard_error, interval;
};

/// The figures and trees of the plots, without their frames and points.
class Plots {
 public:
  Plots();
  Plots(Plots&&) noexcept;
  Plots& operator=(Plots&&) noexcept;
  ~Plots();

  void set_heading(const ReportHeading& heading);
  /// Each replaces an earlier plot of its name, in that one's place. A project with no area counts as a failure.
  void add(const std::string& name, const Project& project);
  void add_failure(const std::string& name, const Message& cause);

  [[nodiscard]] std::vector<StandFigure> stand() const;
  /// A warning for each plot that failed or is in doubt, and the stand's figures.
  [[nodiscard]] std::vector<Message> messages() const;

  /// inventory.json, inventory.xlsx, inventory.gpkg and report.html.
  static std::vector<Output> outputs();
  void write(const std::string& name, std::ostream& out) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace stemslam
