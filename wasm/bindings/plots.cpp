// An inventory of several plots. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "handles.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

bool starts_plot_table(const std::string& start) { return is_plot_table(start); }

val plots_in(const val& files) {
  return guarded([&] { return to_js(read_plots(sources_from(files).at(0))); });
}

/// Each callback cancels by giving nothing, or false.
val survey_plots(const val& given_rows, const std::string& settings, const std::string& reading, const val& calls) {
  return guarded([&] {
    std::vector<PlotRow> rows;
    for (const val& row : emscripten::vecFromJSArray<val>(given_rows)) {
      rows.push_back({text_from(row["name"]), text_from(row["file"]), text_from(row["boundary"]),
                      text_from(row["field"]), text_from(row["edits"])});
    }
    const auto open = [&](const std::string& path) {
      const val files = calls["open"](path);
      if (!is_given(files)) throw Cancelled();
      if (files["length"].as<int>() == 0) throw InputError(path + ": this file is not among those that were given");
      return sources_from(files);
    };
    const auto map = [&](std::vector<Source> files) {
      Project project;
      project.add_run({std::move(files), settings_from<ReadSettings>(reading)});
      project.set_settings(settings_from(settings, project.settings()));
      project.update();
      return project;
    };
    const auto on_plot = [&](std::size_t index, const Project* project, const Message* failure) {
      const val plot = project != nullptr
                           ? object({{"project", val(ProjectHandle{std::make_shared<Project>(*project)})}})
                           : object({{"failure", *failure}});
      if (!calls["plot"](index, plot).as<bool>()) throw Cancelled();
    };
    PlotSurvey{open, map, on_plot}.run(rows);
    return val::undefined();
  });
}

val add_plot(const PlotsHandle& handle, const std::string& name, const ProjectHandle& plot) {
  return guarded([&] {
    handle.plots->add(name, *plot.project);
    return val::undefined();
  });
}

void add_failed_plot(const PlotsHandle& handle, const std::string& name, const std::string& cause) {
  handle.plots->add_failure(name, message_of(MessageCode::bad_input, cause));
}

void set_plots_heading(const PlotsHandle& handle, const val& heading) {
  handle.plots->set_heading(heading_from(heading));
}
val stand_of_plots(const PlotsHandle& handle) { return to_js(handle.plots->stand()); }
val messages_of_plots(const PlotsHandle& handle) { return to_js(handle.plots->messages()); }
val outputs_of_plots(const PlotsHandle& /*handle*/) { return to_js(Plots::outputs()); }

}  // namespace

val to_js(const PlotRow& row) {
  return object(
      {{"name", row.name}, {"file", row.file}, {"boundary", row.boundary}, {"field", row.field}, {"edits", row.edits}});
}

val to_js(const StandFigure& figure) {
  return object({{"name", figure.name},
                 {"label", figure.label},
                 {"scale", figure.scale},
                 {"decimals", figure.decimals},
                 {"plots", figure.plots},
                 {"mean", figure.mean},
                 {"standardError", figure.standard_error},
                 {"interval", figure.interval}});
}

EMSCRIPTEN_BINDINGS(plots) {
  emscripten::class_<PlotsHandle>("Plots")
      .constructor<>()
      .function("add", add_plot)
      .function("addFailure", add_failed_plot)
      .function("setHeading", set_plots_heading)
      .function("stand", stand_of_plots)
      .function("messages", messages_of_plots)
      .function("outputs", outputs_of_plots);
  emscripten::function("isPlotTable", starts_plot_table);
  emscripten::function("readPlots", plots_in);
  emscripten::function("surveyPlots", survey_plots);
}

}  // namespace stemslam::bindings
