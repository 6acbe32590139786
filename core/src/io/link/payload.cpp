#include "link/payload.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "geometry/poses.hpp"
#include "link/bits.hpp"
#include "support/limits.hpp"

namespace stemslam {
namespace {

constexpr double millimetres = 1000;  // in a metre
constexpr double height_steps = 2;    // in one of z: a stem is a vertical line, and its height says little
constexpr auto farthest = static_cast<std::int64_t>(limits::coordinate * millimetres);
constexpr auto last_number = static_cast<std::int64_t>(limits::frame_number);
constexpr std::int64_t thickest = 100'000;     // mm
constexpr std::uint64_t coarsest_step = 1000;  // mm
constexpr std::uint64_t last_piece = 1U << 30U;

enum Flag : unsigned { has_frame = 1, has_time = 2, has_heights = 4, has_diameters = 8, all_flags = 15 };

/// x, y and z in steps, and the diameter in mm or 0.
using Row = std::array<std::int64_t, 4>;

std::vector<Row> quantised(const Frame& frame, std::int64_t step) {
  const double steps_a_metre = millimetres / static_cast<double>(step);
  std::vector<Row> rows;
  rows.reserve(frame.stems.size());
  for (std::size_t index = 0; index < frame.stems.size(); ++index) {
    if (!(frame.stems[index].cwiseAbs().sum() < limits::coordinate)) continue;
    const Eigen::Vector3d steps = frame.stems[index] * steps_a_metre;
    const double dbh = index < frame.dbh.size() ? frame.dbh[index] * millimetres : 0;
    rows.push_back({std::llround(steps.x()), std::llround(steps.y()), std::llround(steps.z() / height_steps),
                    dbh > 0 && dbh < thickest ? std::max(1LL, std::llround(dbh)) : 0});
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

std::vector<std::int64_t> column_of(const std::vector<Row>& rows, std::size_t index) {
  std::vector<std::int64_t> values(rows.size());
  std::transform(rows.begin(), rows.end(), values.begin(), [&](const Row& row) { return row.at(index); });
  return values;
}

bool has_values(const std::vector<Row>& rows, std::size_t index) {
  return std::any_of(rows.begin(), rows.end(), [&](const Row& row) { return row.at(index) != 0; });
}

/// The quaternion may have any length, so it gets as many digits as keep the farthest stem within a millimetre.
void write_pose(BitWriter& out, const Pose& pose, const std::vector<Eigen::Vector3d>& stems) {
  double length = 0x1p19;
  for (const Eigen::Vector3d& stem : stems) {
    if (stem.allFinite()) length = std::max(length, std::min<double>(2 * millimetres * stem.norm(), farthest));
  }
  const PoseValues values = values_of(pose);
  for (std::size_t index = 0; index < values.size(); ++index)
    out.integer(std::llround(values.at(index) * (index < 3 ? millimetres : length)));
}

std::optional<Pose> read_pose(BitReader& in) {
  PoseValues values{};
  for (double& value : values) value = static_cast<double>(in.integer(farthest));
  Eigen::Map<Eigen::Vector3d>(values.data()) /= millimetres;
  Eigen::Map<Eigen::Vector4d>(values.data() + 3).normalize();
  return pose_from_values(values);
}

void write_frame(BitWriter& out, const Frame& frame, std::int64_t step) {
  const std::vector<Row> rows = quantised(frame, step);
  const bool heights = has_values(rows, 2);
  const bool diameters = has_values(rows, 3);
  out.bits(has_frame | (frame.time ? has_time : 0U) | (heights ? has_heights : 0U) | (diameters ? has_diameters : 0U),
           8);
  out.integer(frame.number);
  if (frame.time) out.bits(std::bit_cast<std::uint64_t>(*frame.time), 64);
  const Prior odometry = frame.prior.value_or(Prior());
  out.natural(static_cast<std::uint64_t>(odometry.piece));
  write_pose(out, odometry.odometry_from_sensor, frame.stems);
  out.natural(static_cast<std::uint64_t>(step));
  out.natural(rows.size());
  if (rows.empty()) return;

  // Sorted, the x of each stem costs only its gap from the one before.
  std::vector<std::int64_t> gaps = column_of(rows, 0);
  std::adjacent_difference(gaps.begin(), gaps.end(), gaps.begin());
  out.integer(gaps.front());
  out.column({gaps.begin() + 1, gaps.end()});
  out.column(column_of(rows, 1));
  if (heights) out.column(column_of(rows, 2));
  if (diameters) out.column(column_of(rows, 3));
}

bool read_stems(BitReader& in, std::uint64_t flags, Frame& frame) {
  const auto step = static_cast<double>(in.natural(coarsest_step));
  const auto count = static_cast<std::size_t>(in.natural(in.bits_left() / 2));
  if (count == 0) return true;
  auto x = static_cast<double>(in.integer(farthest));
  const auto gaps = in.column(count - 1, 2 * farthest);
  const auto ys = in.column(count, farthest);
  const auto zs = in.column((flags & has_heights) != 0 ? count : 0, farthest);
  for (std::size_t index = 0; index < count; ++index) {
    if (index > 0) x += static_cast<double>(gaps[index - 1]);
    const Eigen::Vector3d steps(x, static_cast<double>(ys[index]),
                                zs.empty() ? 0 : height_steps * static_cast<double>(zs[index]));
    if (frame.stems.emplace_back(steps * step / millimetres).norm() > limits::coordinate) return false;
  }
  for (const std::int64_t dbh : in.column((flags & has_diameters) != 0 ? count : 0, thickest)) {
    frame.dbh.push_back(dbh > 0 ? static_cast<double>(dbh) / millimetres : std::numeric_limits<double>::quiet_NaN());
  }
  return true;
}

std::optional<Frame> read_frame(BitReader& in, std::uint64_t flags) {
  Frame frame;
  frame.number = in.integer(last_number);
  if ((flags & has_time) != 0) frame.time = std::bit_cast<double>(in.bits(64));
  const auto piece = static_cast<int>(in.natural(last_piece));
  const std::optional<Pose> pose = read_pose(in);
  if (!pose || !std::isfinite(frame.stamp()) || !read_stems(in, flags, frame)) return std::nullopt;
  frame.prior = Prior{*pose, piece};
  return frame;
}

}  // namespace

std::string encode_payload(const Payload& payload, double resolution) {
  BitWriter out;
  out.bits(payload.recording, 32);
  out.natural(payload.sequence);
  if (!payload.frame) {
    out.bits(0, 8);
    return out.bytes();
  }
  const Frame& frame = *payload.frame;
  if (frame.number <= -last_number || frame.number >= last_number || !std::isfinite(frame.stamp())) {
    throw InputError("frame " + std::to_string(frame.number) +
                     " cannot be packed: its number is too large or its time is not finite");
  }
  write_frame(out, frame, std::llround(resolution * millimetres));
  return out.bytes();
}

std::optional<Payload> decode_payload(std::string_view bytes) {
  BitReader in(bytes);
  Payload payload;
  payload.recording = static_cast<std::uint32_t>(in.bits(32));
  payload.sequence = in.natural(last_number);
  const std::uint64_t flags = in.bits(8);
  if ((flags & has_frame) != 0) payload.frame = read_frame(in, flags);
  if (in.failed() || flags > all_flags || (flags != 0 && !payload.frame)) return std::nullopt;
  return payload;
}

}  // namespace stemslam
