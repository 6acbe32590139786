#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "values.hpp"

namespace stemslam::bindings {
namespace {

std::optional<double> optional_number(const val& value, const std::string& name) {
  if (!is_given(value)) return std::nullopt;
  if (!value.isNumber() || !(std::abs(value.as<double>()) < limits::frame_number)) {
    throw InputError("a frame's " + name + " must be a number of up to 15 digits");
  }
  return value.as<double>();
}

std::int64_t number_of(const val& frame, std::int64_t usual_number) {
  const std::optional<double> number = optional_number(frame["number"], "number");
  return number ? static_cast<std::int64_t>(*number) : usual_number;
}

std::vector<Eigen::Vector3d> in_threes(const std::vector<double>& numbers) {
  std::vector<Eigen::Vector3d> points;
  points.reserve(numbers.size() / 3);
  for (std::size_t at = 0; at < numbers.size(); at += 3) points.emplace_back(&numbers[at]);
  return points;
}

template <class Matrix>
Matrix matrix_from(const val& array, const std::string& expected) {
  const std::vector<double> numbers = numbers_from(array);
  const auto finite = [](double number) { return std::isfinite(number); };
  if (numbers.size() != Matrix::SizeAtCompileTime || !std::all_of(numbers.begin(), numbers.end(), finite)) {
    throw InputError("expected " + expected);
  }
  return Matrix(numbers.data());
}

ScanMatch scan_from(const val& scan) {
  return {pose_from(scan["pose"]), optional_from<int>(scan["piece"]).value_or(0), scan["matched"].as<bool>(),
          matrix_from<Eigen::Matrix<double, 6, 6>>(scan["information"], "36 finite numbers of information")};
}

/// Has `file[method](where..., buffer)` fill the buffer.
template <class... Where>
std::size_t read_into(std::span<char> buffer, const val& file, const char* method, Where... where) {
  const val view(emscripten::typed_memory_view(buffer.size(), reinterpret_cast<unsigned char*>(buffer.data())));
  const int count = file.call<int>(method, where..., view);
  if (count < 0) throw Cancelled();
  return std::min(buffer.size(), static_cast<std::size_t>(count));
}

CoordinateSystem::Conversion conversion_from(const val& convert) {
  return [convert](const Eigen::Vector2d& point) {
    const val converted = convert(to_js(point));
    if (converted.isUndefined()) throw Cancelled();
    const std::vector<double> numbers = numbers_from(converted);
    if (numbers.size() < 2) throw InputError("a projection must give two numbers for a point");
    return Eigen::Vector2d(numbers.data());
  };
}

}  // namespace

std::size_t choice_from(const std::string& setting, const std::vector<std::string>& choices, const std::string& name) {
  const auto found = std::find(choices.begin(), choices.end(), name);
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  std::string all;
  for (const std::string& choice : choices) all += (all.empty() ? "" : ", ") + choice;
  throw InputError("the setting " + setting + " must be one of " + all + ", not \"" + name + '"');
}

std::vector<double> numbers_from(const val& array) {
  if (!is_given(array)) return {};
  const val length = array["length"];
  if (!length.isNumber()) throw InputError("expected an array of numbers");
  std::vector<double> numbers(length.as<std::size_t>());
  val(emscripten::typed_memory_view(numbers.size(), numbers.data())).call<void>("set", array);
  return numbers;
}

std::vector<Eigen::Vector3d> points_from(const val& array) {
  const std::vector<double> numbers = numbers_from(array);
  const auto usable = [](double number) { return std::abs(number) <= limits::coordinate; };
  if (numbers.size() % 3 != 0 || !std::all_of(numbers.begin(), numbers.end(), usable)) {
    throw InputError("points must be a flat array of finite metres: x, y and z for each");
  }
  return in_threes(numbers);
}

Eigen::Vector2d pair_from(const val& pair) { return matrix_from<Eigen::Vector2d>(pair, "a finite [x, y]"); }

Eigen::Vector3d vector_from(const val& vector) { return matrix_from<Eigen::Vector3d>(vector, "a finite [x, y, z]"); }

Pose pose_from(const val& pose) {
  if (!is_given(pose)) throw InputError("a pose is missing");
  const std::vector<double> shift = numbers_from(pose["translation"]);
  const std::vector<double> turn = numbers_from(pose["quaternion"]);
  if (shift.size() == 3 && turn.size() == 4) {
    const auto found = pose_from_values({shift[0], shift[1], shift[2], turn[0], turn[1], turn[2], turn[3]});
    if (found) return *found;
  }
  throw InputError("a pose needs a finite translation [x, y, z] and a unit quaternion [x, y, z, w]");
}

Frame frame_from(const val& frame, std::int64_t usual_number) {
  if (!is_given(frame) || frame["stems"].isUndefined()) throw InputError("a frame needs `stems`");
  Frame result;
  result.number = number_of(frame, usual_number);
  result.time = optional_number(frame["time"], "time");
  result.stems = points_from(frame["stems"]);
  result.dbh = numbers_from(frame["dbh"]);
  if (!result.dbh.empty() && result.dbh.size() != result.stems.size()) {
    throw InputError("a frame needs one dbh for each stem, or none");
  }
  if (frame["prior"].as<bool>()) result.prior = Prior{pose_from(frame["prior"])};
  if (is_given(frame["up"])) result.up = vector_from(frame["up"]);
  if (result.up && result.up->isZero()) throw InputError("a frame's `up` needs a direction");
  if (is_given(frame["scan"])) result.scan = std::make_shared<ScanMatch>(scan_from(frame["scan"]));
  return result;
}

Sweep sweep_from(const val& sweep, std::int64_t usual_number) {
  if (!is_given(sweep) || !is_given(sweep["points"])) throw InputError("a sweep needs `points`");
  // Unlike stems, points need not be finite: drivers mark a missing return with NaN.
  const std::vector<double> numbers = numbers_from(sweep["points"]);
  if (numbers.size() % 3 != 0) throw InputError("a sweep's points must be a flat array: x, y and z for each");
  return {number_of(sweep, usual_number), optional_number(sweep["time"], "time"), in_threes(numbers),
          numbers_from(sweep["pointTimes"])};
}

ImuSample imu_sample_from(const val& sample) {
  const std::optional<double> time = is_given(sample) ? optional_number(sample["time"], "time") : std::nullopt;
  if (!time || !is_given(sample["angularVelocity"]))
    throw InputError("an IMU sample needs `time` and `angularVelocity`");
  ImuSample result{*time, vector_from(sample["angularVelocity"])};
  if (is_given(sample["acceleration"])) result.acceleration = vector_from(sample["acceleration"]);
  return result;
}

std::vector<Source> sources_from(const val& files) {
  std::vector<Source> sources;
  for (const val& file : emscripten::vecFromJSArray<val>(files)) {
    Source& source = sources.emplace_back();
    source.name = file["name"].as<std::string>();
    source.read = [file](std::span<char> buffer) { return read_into(buffer, file, "read"); };
    if (!is_given(file["readAt"])) continue;
    source.size = static_cast<std::uint64_t>(file["size"].as<double>());
    source.read_at = [file](std::uint64_t offset, std::span<char> buffer) {
      return read_into(buffer, file, "readAt", static_cast<double>(offset));
    };
  }
  return sources;
}

Observer observer_from(const val& observer) {
  Observer calls;
  calls.progress = [observer](Stage stage, double share) {
    return observer.call<bool>("progress", to_js(stage), share);
  };
  if (is_given(observer["state"])) {
    calls.state = [observer, told = std::make_shared<bool>(false)](const MapState& state) {
      if (!std::exchange(*told, true) && state.run != nullptr && is_given(observer["detections"]))
        observer.call<void>("detections", detections_of(*state.run));
      observer.call<void>("state", to_js(state));
    };
  }
  return calls;
}

SweepObserver sweep_observer_from(const val& observer) {
  SweepObserver calls;
  calls.progress = [observer](std::size_t sweeps, std::size_t total) {
    return observer.call<bool>("progress", to_js(sweeps), to_js(total));
  };
  calls.measuring = [observer](double share) { return observer.call<bool>("measuring", share); };
  if (!is_given(observer["sweep"])) return calls;
  calls.sweep = [observer](const Frame& frame, std::span<const Eigen::Vector3f> points) {
    val sweep = object({{"pose", frame.scan ? frame.scan->odometry_from_sensor : Pose::Identity()},
                        {"stems", view_of(frame.stems).call<val>("slice")}});
    // The view comes last, since making the others may grow the memory.
    sweep.set("points", view_of(points));
    observer.call<void>("sweep", sweep);
  };
  return calls;
}

LocateOptions locate_options_from(bool each, const val& progress) {
  return {each, [progress](double share) { return progress(share).as<bool>(); }};
}

CoordinateSystem system_from(const val& system) {
  if (system.isString()) {
    const auto definition = system.as<std::string>();
    return definition.empty() ? CoordinateSystem{} : coordinate_system(definition);
  }
  return {system["name"].as<std::string>(), system["epsg"].as<int>(), system["wkt"].as<std::string>(),
          conversion_from(system["fromDegrees"]), conversion_from(system["toDegrees"])};
}

}  // namespace stemslam::bindings
