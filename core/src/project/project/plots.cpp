#include "stemslam/plots.hpp"

#include <algorithm>
#include <ostream>

#include "crs/crs.hpp"
#include "outputs/plot_record.hpp"
#include "support/text.hpp"
#include "writers/survey_json.hpp"

namespace stemslam {
namespace {

Source only_file(const OpenFiles& open, const std::string& path) {
  std::vector<Source> files = open(path);
  if (files.size() != 1) throw InputError(printable(path) + ": this must be one table");
  return std::move(files.front());
}

Project mapped_by_default(std::vector<Source> files) {
  Project project;
  project.add_run({std::move(files)});
  project.update();
  return project;
}

Project plot_of(Project project, const PlotRow& row, const OpenFiles& open) {
  if (!row.boundary.empty()) {
    const std::optional<Boundary> typed = parse_boundary(row.boundary);
    project.set_boundary(typed ? *typed : read_boundary(open(row.boundary)));
  }
  if (!row.edits.empty()) project.add_edits(read_edits(only_file(open, row.edits)));
  if (!row.field.empty()) project.set_field_list(read_tree_list(only_file(open, row.field)));
  return project;
}

/// Gives the cause if the work fails for any reason but being cancelled.
template <class Work>
std::optional<Message> failure_of(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const Cancelled&) {
    throw;
  } catch (const std::exception& error) {
    return message_of(error);
  }
}

}  // namespace

void PlotSurvey::run(const std::vector<PlotRow>& rows) const {
  std::vector<bool> done(rows.size());
  for (std::size_t first = 0; first < rows.size(); ++first) {
    if (done[first]) continue;
    const std::string& file = rows[first].file;
    Project whole;
    const std::optional<Message> unmapped = failure_of([&] {
      if (file.empty()) throw InputError("the plot has no file");
      whole = map ? map(open(file)) : mapped_by_default(open(file));
    });
    for (std::size_t index = first; index < rows.size(); ++index) {
      if (rows[index].file != file) continue;
      done[index] = true;
      Project plot;
      const std::optional<Message> failure =
          unmapped ? unmapped : failure_of([&] { plot = plot_of(whole, rows[index], open); });
      if (on_plot) on_plot(index, failure ? nullptr : &plot, failure ? &*failure : nullptr);
    }
  }
}

struct Plots::State {
  void put(PlotRecord record) {
    std::vector<PlotRecord>& plots = hand_over.plots;
    const auto same =
        std::find_if(plots.begin(), plots.end(), [&](const PlotRecord& plot) { return plot.name == record.name; });
    (same == plots.end() ? plots.emplace_back() : *same) = std::move(record);
    hand_over.stand = stand_figures(plots);
  }

  HandOver hand_over;
};

Plots::Plots() : state_(std::make_unique<State>()) {}
Plots::Plots(Plots&&) noexcept = default;
Plots& Plots::operator=(Plots&&) noexcept = default;
Plots::~Plots() = default;

void Plots::set_heading(const ReportHeading& heading) { state_->hand_over.heading = heading; }

void Plots::add(const std::string& name, const Project& project) {
  PlotRecord record = record_of(name, project.data());
  if (record.verdict == Verdict::failed) return state_->put({name, "The run gave no map to trust."});
  if (record.inventory.hectares <= 0) return state_->put({name, "No area was seen well enough to count its stems."});
  state_->put(std::move(record));
}

void Plots::add_failure(const std::string& name, const Message& cause) {
  const std::string plain = cause.parts.empty() ? "" : without_advice(cause);
  state_->put({name, plain.empty() ? "It gave no map." : plain});
}

std::vector<StandFigure> Plots::stand() const { return state_->hand_over.stand; }

std::vector<Message> Plots::messages() const {
  std::vector<Message> messages;
  const auto warn = [&](const std::string& text) { messages.push_back({MessageCode::warning, {text}}); };
  const PlotRecord* first = nullptr;
  bool systems_differ = false;
  for (const PlotRecord& plot : state_->hand_over.plots) {
    const std::string name = "plot " + printable(plot.name);
    if (!plot.failure.empty()) {
      warn(name + " is left out: " + plot.failure);
      continue;
    }
    if (plot.verdict == Verdict::doubtful) warn(name + " has a doubtful map");
    for (const std::string& warning : plot.inventory.warnings)
      warn(name + ": " + without_advice(message_of(MessageCode::warning, warning)));
    first = first != nullptr ? first : &plot;
    if (plot.inventory.min_dbh != first->inventory.min_dbh)
      warn(name + " has another DBH threshold than plot " + printable(first->name));
    systems_differ =
        systems_differ || plot.crs.name.empty() != first->crs.name.empty() || survey::differ(first->crs, plot.crs);
  }
  if (systems_differ) warn("the plots are in different coordinate systems, so the GeoPackage names none");
  for (const StandFigure& figure : stand()) {
    std::string text = figure.label + ": " + fixed(figure.mean * figure.scale, figure.decimals);
    if (figure.standard_error)
      text += " with a standard error of " + fixed(*figure.standard_error * figure.scale, figure.decimals);
    messages.push_back({MessageCode::summary, {text + ", from " + counted(figure.plots, "plot")}});
  }
  return messages;
}

std::vector<Output> Plots::outputs() {
  constexpr Output::Set set = Output::Set::hand_over;
  return {{"report.html", "All plots", "The inventory report, to print and sign", set},
          {"inventory.xlsx", "All plots", "The stand, the plots, the trees and the method", set},
          {"inventory.gpkg", "All plots", "Trees and plots for a GIS", set,
           survey::can_write_geopackage() ? "" : "this build has no SQLite library"},
          {"inventory.json", "All plots", "The stand's and the plots' figures", set}};
}

void Plots::write(const std::string& name, std::ostream& out) const {
  if (name == "report.html") return write_report(out, state_->hand_over);
  if (name == "inventory.xlsx") return write_workbook(out, state_->hand_over);
  if (name == "inventory.gpkg") return write_inventory_geopackage(out, state_->hand_over);
  if (name != "inventory.json") throw InputError("an inventory has no output " + in_quotes(name));
  out << survey::inventory_json(state_->hand_over);
}

}  // namespace stemslam
