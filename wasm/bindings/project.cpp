// The members of Project. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "handles.hpp"
#include "stemslam/samples.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

Input input_from(const val& input) {
  return {is_given(input["sample"]) ? sample_files(enum_from<Sample>("sample", input["sample"].as<std::string>()))
                                    : sources_from(input["files"]),
          settings_from<ReadSettings>(input["reading"].as<std::string>()),
          {sources_from(input["odometry"]), input["odometryTopic"].as<std::string>()},
          sources_from(input["imu"]),
          {sources_from(input["poses"]), input["posesTopic"].as<std::string>()}};
}

template <class Options>
std::string json_of(Options options) {
  return fields_to_json(fields_of(options));
}

val decisions_of(const Project& project) {
  const Placement placement = project.placement();
  return object({{"stale", project.is_stale()},
                 {"settings", json_of(project.settings())},
                 {"readSettings", json_of(project.read_settings())},
                 {"limits", json_of(project.limits())},
                 {"namedCrs", project.named_crs()},
                 {"reference", project.reference()},
                 {"edits", project.edit_count()},
                 {"heading", project.heading()},
                 {"placement", placement.placed ? to_js(placement) : val::undefined()}});
}

val map_data(const Project& project) {
  const bool compared = !project.changes().empty();
  return object({{"result", map_result(project.run(), project.map())},
                 {"changes", compared ? to_js(project.changes()) : val::undefined()}});
}

val counted_trees(const Project& project) {
  val counted = val::array();
  for (const Tree& tree : project.map().trees) counted.call<void>("push", tree.counted);
  return counted;
}

/// Makes a member for JavaScript of a call that takes the project first, and gives a plain value or nothing.
template <auto Call>
struct Guarded;

template <class Result, class Subject, class... Arguments, Result (*Call)(Subject, Arguments...)>
struct Guarded<Call> {
  static val call(ProjectHandle& handle, Arguments... arguments) {
    return guarded([&] {
      if constexpr (std::is_void_v<Result>) {
        Call(*handle.project, arguments...);
        return val::undefined();
      } else {
        return to_js(Call(*handle.project, arguments...));
      }
    });
  }
};

/// The same for a member without arguments.
template <auto Method>
auto call_member(Project& project) -> decltype((project.*Method)()) {
  return (project.*Method)();
}

std::vector<Message> add_input(Project& project, const val& input, const val& observer) {
  return project.add_run(input_from(input), sweep_observer_from(observer));
}
std::vector<Message> add_stem_map(Project& project, const val& input, const val& observer) {
  return project.add_stem_map(input_from(input), sweep_observer_from(observer));
}
void set_settings(Project& project, const std::string& json) {
  project.set_settings(settings_from(json, project.settings()));
}
void update(Project& project, const val& observer) { project.update(observer_from(observer)); }
Placement place_by(Project& project, const val& reference) { return project.place(reference_from(reference)); }
void set_placement(Project& project, const val& placement) { project.set_placement(placement_from(placement)); }
void set_crs(Project& project, const val& system) { project.set_crs(system_from(system)); }
void set_limits(Project& project, const std::string& json) {
  project.set_limits(settings_from(json, project.limits()));
}
void locate_input(Project& project, const val& input, bool each, const val& progress, const val& observer) {
  project.locate(input_from(input), locate_options_from(each, progress), sweep_observer_from(observer));
}
void set_boundary(Project& project, const val& boundary, const val& system) {
  project.set_boundary(boundary_from(boundary, system));
}
void add_edits(Project& project, const val& edits) { project.add_edits(edits_from(edits)); }
void set_field_list(Project& project, const val& files, const std::string& reading) {
  std::vector<Source> sources = sources_from(files);
  if (sources.empty()) return project.set_field_list(std::nullopt);
  project.set_field_list(read_tree_list(std::move(sources.front()), settings_from<ReadSettings>(reading)));
}
void set_heading(Project& project, const val& heading) { project.set_heading(heading_from(heading)); }
val located_of(const Project& project) {
  return project.located().empty() ? val::undefined() : located_run(project.located());
}
val detections_in(const Project& project) { return detections_of(project.run()); }
val copy_project(const Project& project) { return val(ProjectHandle{std::make_shared<Project>(project)}); }

val message_from(const std::string& code, const std::string& text) {
  return guarded([&] { return to_js(message_of(enum_from<MessageCode>("code", code), text)); });
}

}  // namespace

val to_js(const CoordinateSystem& system) {
  if (system.name.empty()) return val::undefined();
  return object({{"name", system.name},
                 {"epsg", system.epsg},
                 {"wkt", system.wkt},
                 {"converts", static_cast<bool>(system.to_degrees)}});
}

val to_js(const Output& output) {
  return object({{"name", output.name},
                 {"group", output.group},
                 {"about", output.about},
                 {"lacks", output.lacks},
                 {"blank", output.blank}});
}

val to_js(const AttributeValue& value) {
  if (const auto* number = std::get_if<double>(&value)) return val(*number);
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? val(*text) : val::undefined();
}

val to_js(const Attribute& attribute) {
  return object({{"name", attribute.name},
                 {"unit", attribute.unit},
                 {"meaning", attribute.meaning},
                 {"decimals", attribute.decimals},
                 {"values", attribute.values}});
}

EMSCRIPTEN_BINDINGS(project) {
  emscripten::class_<ProjectHandle>("Project")
      .constructor<>()
      .function("copy", Guarded<copy_project>::call)
      .function("addRun", Guarded<add_input>::call)
      .function("addStemMap", Guarded<add_stem_map>::call)
      .function("startLaterVisit", Guarded<call_member<&Project::start_later_visit>>::call)
      .function("clearRuns", Guarded<call_member<&Project::clear_runs>>::call)
      .function("mapAgain", Guarded<call_member<&Project::map_again>>::call)
      .function("setSettings", Guarded<set_settings>::call)
      .function("update", Guarded<update>::call)
      .function("place", Guarded<place_by>::call)
      .function("setPlacement", Guarded<set_placement>::call)
      .function("setCrs", Guarded<set_crs>::call)
      .function("setLimits", Guarded<set_limits>::call)
      .function("locate", Guarded<locate_input>::call)
      .function("setBoundary", Guarded<set_boundary>::call)
      .function("addEdits", Guarded<add_edits>::call)
      .function("undoEdit", Guarded<call_member<&Project::undo_edit>>::call)
      .function("setFieldList", Guarded<set_field_list>::call)
      .function("setHeading", Guarded<set_heading>::call)
      .function("fieldCheck", Guarded<call_member<&Project::field_check>>::call)
      .function("decisions", Guarded<decisions_of>::call)
      .function("data", Guarded<map_data>::call)
      .function("counted", Guarded<counted_trees>::call)
      .function("detections", Guarded<detections_in>::call)
      .function("crs", Guarded<call_member<&Project::crs>>::call)
      .function("located", Guarded<located_of>::call)
      .function("trees", Guarded<call_member<&Project::trees>>::call)
      .function("inventory", Guarded<call_member<&Project::inventory>>::call)
      .function("thinning", Guarded<call_member<&Project::thinning>>::call)
      .function("messages", Guarded<call_member<&Project::messages>>::call)
      .function("outputs", Guarded<call_member<&Project::outputs>>::call);
  emscripten::function("messageOf", message_from);
}

}  // namespace stemslam::bindings
