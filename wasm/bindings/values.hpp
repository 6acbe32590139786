// Conversions between the core's types and the plain JavaScript values of wasm/src/types.ts.
#pragma once

#include <emscripten/val.h>

#include <array>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "stemslam/fields.hpp"
#include "stemslam/names.hpp"
#include "stemslam/plots.hpp"

namespace stemslam::bindings {

using emscripten::val;

val to_js(const Eigen::Vector2d& vector);
val to_js(const Eigen::Vector3d& vector);
val to_js(const Pose& pose);
val to_js(const Stand& stand);
val to_js(const Quality& quality);
val to_js(const Correction& correction);
val to_js(const StemSection& section);
val to_js(const StemMeasurement& stem);
val to_js(const Tree& tree);
val to_js(const TreeChange& change);
val to_js(const Doubt& doubt);
val to_js(const StageReport& report);
val to_js(const MapState& state);
val to_js(const Frame& frame);
val to_js(const OdometryStep& step);
val to_js(const Location& location);
val to_js(const Match& match);
val to_js(const Field& field);
val to_js(const Topic& topic);
val to_js(const ReferencePoint& point);
val to_js(const Residual& residual);
val to_js(const TrackOffsets& offsets);
val to_js(const Placement& placement);
val to_js(const Reference& reference);
val to_js(const Inventory& stand);
val to_js(const ThinningReport& report);
val to_js(const Message& message);
val to_js(const NamedSetting& setting);
val to_js(const Output& output);
val to_js(const AttributeValue& value);
val to_js(const Attribute& attribute);
val to_js(const CoordinateSystem& system);
val to_js(const Inventory::Species& species);
val to_js(const Boundary& boundary);
val to_js(const Edit& edit);
val to_js(const FieldCheck::Pair& pair);
val to_js(const FieldCheck& check);
val to_js(const ReportHeading& heading);
val to_js(const PlotRow& row);
val to_js(const StandFigure& figure);
inline val to_js(const val& value) { return value; }
inline val to_js(const std::string& text) { return val(text); }

template <class Scalar>
requires std::is_scalar_v<Scalar> val to_js(Scalar value) {
  if constexpr (std::is_enum_v<Scalar>) {
    return val(std::string(names_of(value).at(static_cast<std::size_t>(value))));
  } else if constexpr (std::is_same_v<Scalar, bool>) {
    return val(value);
  } else {
    return val(static_cast<double>(value));
  }
}

template <class Item>
val to_js(const std::vector<Item>& items) {
  val array = val::array();
  for (const Item& item : items) array.call<void>("push", to_js(item));
  return array;
}

template <class Item>
val to_js(const std::optional<Item>& item) {
  return item ? to_js(*item) : val::undefined();
}

struct Member {
  template <class Value>
  Member(const char* key, const Value& content) : name(key), value(to_js(content)) {}
  const char* name;
  val value;
};

/// Leaves out the members that are undefined.
val object(std::initializer_list<Member> members);

/// A typed array that JavaScript owns.
template <class Number>
val copy_of(const std::vector<Number>& numbers) {
  return val(emscripten::typed_memory_view(numbers.size(), numbers.data())).template call<val>("slice");
}

val copy_of(std::string_view bytes);

/// A view of the coordinates of each point in turn. It is void once the points move or the memory grows.
template <class Points>
val view_of(const Points& points) {
  using Point = typename Points::value_type;
  static_assert(sizeof(Point) == Point::SizeAtCompileTime * sizeof(typename Point::Scalar));
  const auto* first = points.empty() ? nullptr : points.front().data();
  return val(emscripten::typed_memory_view(Point::SizeAtCompileTime * points.size(), first));
}

/// Seven numbers a pose.
val flat_poses(std::span<const Pose> poses);

val map_result(const Run& run, const MapResult& result);
val detections_of(const Run& run);
val located_run(std::span<const LocatedFrame> frames);

inline bool is_given(const val& value) { return !value.isUndefined() && !value.isNull(); }

template <class Number>
std::optional<Number> optional_from(const val& value) {
  return value.isNumber() ? std::optional(value.as<Number>()) : std::nullopt;
}

/// The index of `name`. Throws InputError, which lists the choices, if it is not among them.
std::size_t choice_from(const std::string& setting, const std::vector<std::string>& choices, const std::string& name);

template <class Enum>
Enum enum_from(const std::string& setting, const std::string& name) {
  const auto names = names_of(Enum{});
  return static_cast<Enum>(choice_from(setting, {names.begin(), names.end()}, name));
}

std::vector<double> numbers_from(const val& array);
std::vector<Eigen::Vector3d> points_from(const val& array);
Eigen::Vector2d pair_from(const val& pair);
Eigen::Vector3d vector_from(const val& vector);
Pose pose_from(const val& pose);
Frame frame_from(const val& frame, std::int64_t usual_number);
Sweep sweep_from(const val& sweep, std::int64_t usual_number);
ImuSample imu_sample_from(const val& sample);
Reference reference_from(const val& value);
/// An undefined one is the default, which leaves a map in its own coordinates.
Placement placement_from(const val& value);
/// `system` is the one that the boundary is in, with its conversions; an empty text leaves the boundary's own label.
std::optional<Boundary> boundary_from(const val& boundary, const val& system);
std::vector<Edit> edits_from(const val& edits);
ReportHeading heading_from(const val& heading);

/// A text member that may be missing.
inline std::string text_from(const val& text) { return text.isString() ? text.as<std::string>() : ""; }

/// These call back into JavaScript, which cancels as wasm/src/core.d.ts says.
std::vector<Source> sources_from(const val& files);
Observer observer_from(const val& observer);
SweepObserver sweep_observer_from(const val& observer);
LocateOptions locate_options_from(bool each, const val& progress);
CoordinateSystem system_from(const val& system);

/// What the JSON does not name stays as in `settings`.
template <class Options>
Options settings_from(const std::string& json, Options settings = {}) {
  fields_from_json(fields_of(settings), json);
  return settings;
}

/// Gives `{value}` or `{failure}`, because JavaScript cannot look into a C++ exception.
val guarded(const std::function<val()>& work);

}  // namespace stemslam::bindings
