// The stored members of each struct, in their order in the file. A change here needs a new version of the format;
// what can be left out goes into a new section instead.
#pragma once

#include "run/decisions.hpp"
#include "saved/archive.hpp"
#include "stemslam/names.hpp"
#include "stemslam/saved.hpp"

namespace stemslam::saved {

/// A frame in single precision about an origin, as the stages hold it.
struct StoredFrame {
  std::int64_t number = 0;
  std::optional<double> time;
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();
  std::vector<Eigen::Vector3f> stems;
  std::vector<float> dbh;
  std::optional<Prior> prior;
  std::optional<Eigen::Vector3d> up;
  std::optional<ScanMatch> scan;
};

template <class Value, class Plain>
concept Is = std::is_same_v<std::remove_const_t<Value>, Plain>;

// clang-format off
auto members_of(Stored, Is<Prior> auto& it) { return std::tie(it.odometry_from_sensor, it.piece); }
auto members_of(Stored, Is<ScanMatch> auto& it) {
  return std::tie(it.odometry_from_sensor, it.piece, it.matched, it.information);
}
auto members_of(Stored, Is<StoredFrame> auto& it) {
  return std::tie(it.number, it.time, it.origin, it.stems, it.dbh, it.prior, it.up, it.scan);
}
/// All but the frames.
auto members_of(Stored, Is<Run> auto& it) {
  return std::tie(it.notes, it.warnings, it.registered, it.crs, it.run_starts);
}

// Threads and seconds are left out, so that the same input gives the same bytes.
auto members_of(Stored, Is<Settings> auto& it) {
  return std::tie(it.method, it.order, it.powers, it.drop_frames, it.pairs, it.max_gap, it.candidate_overlap,
                  it.match_overlap, it.gate_error, it.gate_slope, it.seed, it.min_dbh);
}
auto members_of(Stored, Is<Stand> auto& it) {
  return std::tie(it.spacing, it.shift_limit, it.yaw_limit, it.tilt_limit, it.range, it.view_angle, it.view_heading,
                  it.up, it.planar, it.spacing_by_range);
}
auto members_of(Stored, Is<Quality> auto& it) {
  return std::tie(it.blur, it.blur_3d, it.dimension, it.dimension_3d, it.rmse, it.step_error);
}
auto members_of(Stored, Is<Correction> auto& it) {
  return std::tie(it.first, it.last, it.matcher, it.outcome, it.overlap, it.error_before, it.error, it.shift, it.turn,
                  it.quality);
}
auto members_of(Stored, Is<Loop> auto& it) {
  return std::tie(it.first, it.last, it.inliers, it.drift, it.joins_pieces, it.accepted);
}
auto members_of(Stored, Is<StageReport> auto& it) { return std::tie(it.stage, it.quality, it.cluster_rmse); }
auto members_of(Stored, Is<FrameResult> auto& it) {
  return std::tie(it.map_from_sensor, it.status, it.piece, it.dropped);
}
auto members_of(Stored, Is<StemSection> auto& it) {
  return std::tie(it.height, it.offset, it.diameter, it.uncertainty);
}
auto members_of(Stored, Is<StemMeasurement> auto& it) {
  return std::tie(it.ground, it.lean, it.dbh_uncertainty, it.stem_curve);
}
auto members_of(Stored, Is<Tree> auto& it) {
  return std::tie(it.id, it.position, it.observations, it.rmse, it.dbh, it.piece, it.confidence, it.felled_frame,
                  it.counted, it.measured);
}
auto members_of(Stored, Is<Doubt> auto& it) { return std::tie(it.first, it.last, it.reason); }
/// All but the cloud.
auto members_of(Stored, Is<MapResult> auto& it) {
  return std::tie(it.settings, it.stand, it.frames, it.trees, it.tree_of_detection, it.pieces, it.verdict, it.doubts,
                  it.horizontal_noise, it.vertical_noise, it.stages, it.corrections, it.loops, it.notes, it.warnings,
                  it.drift.horizontal, it.drift.vertical);
}

auto members_of(Stored, Is<Residual> auto& it) {
  return std::tie(it.point, it.tree, it.reference, it.placed, it.inlier);
}
auto members_of(Stored, Is<TrackOffsets> auto& it) {
  return std::tie(it.clock, it.antenna, it.clock_uncertainty, it.antenna_uncertainty);
}
auto members_of(Stored, Is<Placement> auto& it) {
  return std::tie(it.placed, it.refusal, it.world_from_map, it.piece, it.has_heights, it.rmse, it.turn_uncertainty,
                  it.residuals, it.warnings, it.crs, it.offsets);
}
auto members_of(Stored, Is<TreeChange> auto& it) { return std::tie(it.status, it.dbh_before, it.dbh_after); }

auto members_of(Stored, Is<ReferencePoint> auto& it) {
  return std::tie(it.position, it.height, it.time, it.tree, it.on_map);
}
auto members_of(Stored, Is<Reference> auto& it) {
  return std::tie(it.kind, it.points, it.geographic, it.skipped_rows, it.crs, it.clock_offset, it.antenna, it.notes);
}
auto members_of(Stored, Is<CoordinateSystem> auto& it) { return std::tie(it.name, it.epsg, it.wkt); }
auto members_of(Stored, Is<LocatedFrame> auto& it) {
  return std::tie(it.number, it.stamp, it.location.status, it.location.map_from_sensor, it.location.inliers,
                  it.location.error);
}

auto members_of(Stored, Is<Boundary> auto& it) { return std::tie(it.rings, it.centre, it.radius, it.coordinates, it.crs); }
auto members_of(Stored, Is<TreeEdit> auto& it) {
  return std::tie(it.edit.action, it.edit.dbh, it.edit.height, it.edit.species, it.edit.note, it.tree, it.offset,
                  it.of_earlier_visit);
}
auto members_of(Stored, Is<Attribute> auto& it) { return std::tie(it.name, it.is_text, it.values); }
auto members_of(Stored, Is<TreeList> auto& it) { return std::tie(it.positions, it.dbh, it.columns); }
auto members_of(Stored, Is<MappedList> auto& it) { return std::tie(it.list, it.trees); }
// clang-format on

}  // namespace stemslam::saved
