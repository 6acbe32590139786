#include "formats/tables/imu_table.hpp"

#include <algorithm>

namespace stemslam {
namespace {

/// The columns whose names start with one of `stems` and then x, y or z. Whatever follows is a unit.
std::optional<std::array<std::size_t, 3>> find_axes(const Table& table, std::initializer_list<std::string_view> stems) {
  const std::vector<ColumnName>& columns = table.columns();
  for (const std::string_view stem : stems) {
    std::array<std::size_t, 3> axes{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string start = std::string(stem) + "xyz"[axis];
      const auto found = std::find_if(columns.begin(), columns.end(), [&](const ColumnName& column) {
        return column.name.starts_with(start) || column.name.starts_with("field" + start);
      });
      axes.at(axis) = static_cast<std::size_t>(found - columns.begin());
    }
    if (*std::max_element(axes.begin(), axes.end()) < columns.size()) return axes;
  }
  return std::nullopt;
}

}  // namespace

ImuTable::ImuTable(Source source) : table_(std::move(source)) {
  constexpr std::size_t usual_width = 7;
  if (table_.width() == 0) throw InputError(name() + ": the IMU table is empty or holds no rows of numbers");
  const auto rates =
      find_axes(table_, {"w", "gyro", "gyr", "gyroscope", "g", "omega", "angularvelocity", "angvel", "wrss"});
  const std::optional<TimeColumns> time = find_time_columns(table_);
  if (rates && time) {
    time_ = *time;
    rates_ = *rates;
    forces_ = find_axes(table_,
                        {"a", "acc", "accel", "acceleration", "accelerometer", "linearacceleration", "linacc", "arss"});
  } else if (!table_.has_header() && table_.width() == usual_width) {
    forces_ = {4, 5, 6};
  } else {
    table_.fail("an IMU table needs the columns time, wx, wy and wz, and best also ax, ay and az");
  }
  read_ahead();
  if (!ahead_) throw InputError(name() + ": the IMU table has no samples");
}

void ImuTable::read_ahead() {
  const auto vector_in = [&](const Axes& axes) {
    return Eigen::Vector3d(table_.number(axes[0]), table_.number(axes[1]), table_.number(axes[2]));
  };
  constexpr double jitter = 0.05;  // s by which stamps of arrival may step back
  const std::optional<ImuSample> before = std::exchange(ahead_, std::nullopt);
  while (!ahead_ && table_.next()) {
    const ImuSample sample{time_.seconds(table_), vector_in(rates_),
                           forces_ ? vector_in(*forces_) : Eigen::Vector3d::Zero()};
    if (before && sample.time < before->time - jitter) table_.fail("the stamp is earlier than the one before");
    if (std::isfinite(sample.time) && sample.angular_velocity.allFinite()) ahead_ = sample;
  }
}

std::optional<ImuSample> ImuTable::next_until(double time) {
  if (!ahead_ || ahead_->time > time) return std::nullopt;
  const ImuSample sample = *ahead_;
  read_ahead();
  return sample;
}

}  // namespace stemslam
