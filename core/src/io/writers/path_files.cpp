#include "writers/path_files.hpp"

#include <ostream>
#include <sstream>

#include "formats/binary.hpp"
#include "geometry/poses.hpp"
#include "stemslam/names.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

constexpr int length_decimals = 4;
constexpr int quaternion_decimals = 8;

/// Visits each exported frame with its index, its pose and the index of its first detection.
template <class Visit>
void for_each_exported(const Run& run, const MapResult& map, const Placement& placement, Visit visit) {
  std::size_t first = 0;
  for (std::size_t frame = 0; frame < map.frames.size(); first += run.frames.at(frame++).stems.size()) {
    const Pose& pose = map.frames[frame].map_from_sensor;
    if (!placement.placed) {
      visit(frame, pose, first);
    } else if (map.frames[frame].piece == placement.piece) {
      visit(frame, placement.world_from_map * pose, first);
    }
  }
}

}  // namespace

void write_trajectory(std::ostream& out, const Run& run, const MapResult& map, const Placement& placement,
                      FrameSpan frames) {
  for_each_exported(run, map, placement, [&](std::size_t frame, const Pose& pose, std::size_t /*first*/) {
    if (!frames.contains(frame)) return;
    std::string line;
    append_tum_line(line, run.frames.at(frame).stamp(), pose);
    out << line;
  });
}

std::string trajectory_tum(const Run& run, const MapResult& result) {
  std::ostringstream text;
  write_trajectory(text, run, result, {}, {0, result.frames.size()});
  return text.str();
}

std::string trajectory_tum(const Run& runs, const MapResult& result, std::size_t which) {
  const std::vector<FrameSpan> spans = spans_of(runs);
  if (which >= spans.size()) throw InputError("the map has no run of index " + std::to_string(which));
  std::ostringstream text;
  write_trajectory(text, runs, result, {}, spans[which]);
  return text.str();
}

void write_path_csv(std::ostream& out, const Run& run, const MapResult& map, const Placement& placement) {
  out << "stamp,x,y,z,qx,qy,qz,qw,status\n";
  for_each_exported(run, map, placement, [&](std::size_t frame, const Pose& pose, std::size_t /*first*/) {
    std::string line = shortest(run.frames[frame].stamp());
    const PoseValues values = values_of(pose);
    for (std::size_t at = 0; at < values.size(); ++at)
      append_fixed(line += ',', values[at], at < 3 ? length_decimals : quaternion_decimals);
    out << line << ',' << name_of(map.frames[frame].status) << '\n';
  });
}

void write_detections_ply(std::ostream& out, const Run& run, const MapResult& map, const Placement& placement) {
  std::size_t count = 0;
  for_each_exported(run, map, placement, [&](std::size_t frame, const Pose& /*pose*/, std::size_t /*first*/) {
    count += run.frames[frame].stems.size();
  });
  out << "ply\nformat binary_little_endian 1.0\ncomment stemslam detections, version 1\nelement vertex "
      << std::to_string(count)
      << "\nproperty double x\nproperty double y\nproperty double z\nproperty int frame\nproperty int "
         "tree\nend_header\n";
  for_each_exported(run, map, placement, [&](std::size_t frame, const Pose& pose, std::size_t detection) {
    std::string bytes;
    for (const Eigen::Vector3d& stem : run.frames[frame].stems) {
      const Eigen::Vector3d placed = pose * stem;
      for (const double coordinate : placed) store(bytes, coordinate);
      store(bytes, static_cast<std::int32_t>(frame));
      store<std::int32_t>(bytes, map.tree_of_detection.at(detection++));
    }
    out << bytes;
  });
}

void write_residuals_csv(std::ostream& out, const Placement& placement) {
  out << "point,tree,x,y,dx,dy,distance,inlier"
      << (placement.adjusted ? ",sigma,leave_one_out_dx,leave_one_out_dy\n" : "\n");
  for (const Residual& residual : placement.residuals) {
    const Eigen::Vector2d miss = residual.placed - residual.reference;
    std::string line = std::to_string(residual.point) + ',' + (residual.tree ? std::to_string(*residual.tree) : "");
    for (const double value : {residual.reference.x(), residual.reference.y(), miss.x(), miss.y(), miss.norm()}) {
      append_fixed(line += ',', value, length_decimals);
    }
    line += residual.inlier ? ",1" : ",0";
    const Eigen::Vector2d left_out = residual.leave_one_out.value_or(Eigen::Vector2d::Constant(NAN));
    for (const double value : {residual.sigma.value_or(NAN), left_out.x(), left_out.y()}) {
      if (placement.adjusted) line += ',';
      if (placement.adjusted && !std::isnan(value)) append_fixed(line, value, length_decimals);
    }
    out << line << '\n';
  }
}

}  // namespace stemslam
