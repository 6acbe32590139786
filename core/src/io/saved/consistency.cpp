#include "saved/consistency.hpp"

#include <algorithm>
#include <cmath>

#include "run/runs.hpp"
#include "saved/archive.hpp"
#include "support/limits.hpp"

namespace stemslam::saved {
namespace {

void expect(bool holds, const char* fault) {
  if (!holds) throw Malformed(fault);
}

template <class Items, class Test>
void expect_all(const Items& items, Test test, const char* fault) {
  expect(std::all_of(items.begin(), items.end(), test), fault);
}

bool is_place(const Eigen::Vector3d& point) { return point.norm() < 4 * limits::coordinate; }

bool is_pose(const Pose& pose) {
  const Eigen::Matrix3d rotation = pose.linear();
  return is_place(pose.translation()) && (rotation * rotation.transpose() - Eigen::Matrix3d::Identity()).norm() < 1e-3;
}

bool is_length(double value) { return value >= 0 && value < limits::coordinate; }

/// Gives the number of detections.
std::size_t check_run(const Run& run) {
  expect(run.frames.size() <= limits::frames, "it has too many frames");
  expect_all(
      spans_of(run), [](FrameSpan span) { return span.first < span.end; }, "a run has no frames");
  std::size_t detections = 0;
  for (const Frame& frame : run.frames) {
    expect_all(frame.stems, is_place, "a stem lies nowhere");
    expect(frame.dbh.empty() || frame.dbh.size() == frame.stems.size(), "diameters and stems differ in number");
    expect(std::isfinite(frame.stamp()), "a time is no number");
    expect((!frame.prior || is_pose(frame.prior->odometry_from_sensor)) &&
               (!frame.scan || (is_pose(frame.scan->odometry_from_sensor) && frame.scan->information.allFinite())),
           "an odometry pose is no pose");
    detections += frame.stems.size();
  }
  return detections;
}

void check_map(const MapResult& map) {
  const std::size_t frames = map.frames.size();
  const auto is_piece = [&](int piece) { return piece >= 0 && piece < map.pieces; };
  const auto is_span = [&](const auto& span) { return span.first < frames && span.last < frames; };
  expect(map.pieces > 0 && static_cast<std::size_t>(map.pieces) <= frames, "it has more pieces than frames, or none");
  expect_all(
      map.frames, [&](const FrameResult& frame) { return is_pose(frame.map_from_sensor) && is_piece(frame.piece); },
      "a frame has no pose");
  for (std::size_t id = 0; id < map.trees.size(); ++id) {
    const Tree& tree = map.trees[id];
    expect(static_cast<std::size_t>(tree.id) == id && is_place(tree.position) && is_piece(tree.piece) &&
               tree.felled_frame.value_or(0) < frames && is_length(tree.dbh.value_or(0)),
           "a tree is out of place");
  }
  expect_all(
      map.tree_of_detection, [&](int tree) { return tree >= -1 && tree < std::ssize(map.trees); },
      "a detection names no tree");
  expect_all(map.doubts, is_span, "a doubt names no frame");
  expect_all(map.loops, is_span, "a loop names no frame");
  expect_all(map.corrections, is_span, "a correction names no frame");
  const Stand& stand = map.stand;
  expect(is_length(stand.spacing) && is_length(stand.range) && is_length(stand.view_angle) &&
             is_length(std::abs(stand.view_heading)) && is_place(stand.up) && is_length(map.settings.min_dbh),
         "a figure of the stand is no number");
}

/// `place_map` checks a reference each time that it is used.
void check_decisions(const Decisions& decisions, const Run& run) {
  const std::vector<std::size_t>& starts = run.run_starts;
  expect(decisions.first_after == 0 || std::count(starts.begin(), starts.end(), decisions.first_after) > 0,
         "its later visit starts within a run");
  expect_all(
      decisions.located,
      [](const LocatedFrame& frame) { return is_pose(frame.location.map_from_sensor) && std::isfinite(frame.stamp); },
      "a located frame has no pose");
}

void check_list(const TreeList& list) {
  const std::size_t rows = list.positions.size();
  expect(rows > 0 && list.dbh.size() == rows, "a tree list lacks values");
  expect_all(
      list.columns, [&](const Attribute& column) { return column.values.size() == rows; }, "a tree list lacks values");
  expect_all(
      list.positions, [](const Eigen::Vector2d& place) { return place.norm() < 4 * limits::coordinate; },
      "a listed tree lies nowhere");
}

void check_field_work(const Decisions& decisions, std::ptrdiff_t trees) {
  for (const MappedList& mapped : decisions.lists) {
    check_list(mapped.list);
    expect(mapped.trees.size() == mapped.list.positions.size(), "a tree list is of other trees");
    expect_all(
        mapped.trees, [&](int tree) { return tree >= -1 && tree < trees; }, "a tree list is of other trees");
  }
  if (decisions.field) check_list(*decisions.field);
  for (const TreeEdit& stored : decisions.edits) {
    expect(stored.tree >= 0 && stored.tree < trees && is_place(stored.offset) &&
               is_length(stored.edit.dbh.value_or(0)) && is_length(stored.edit.height.value_or(0)),
           "an edit names no tree");
    trees += stored.edit.action == Edit::Action::add ? 1 : 0;
  }
}

}  // namespace

void check_consistency(const ProjectData& result) {
  const std::size_t detections = check_run(*result.run);
  const MapResult& map = result.map;
  expect(map.frames.size() == result.run->frames.size() && map.tree_of_detection.size() == detections,
         "its map is of another run");
  check_map(map);
  if (const auto& before = result.unadjusted) {
    expect(before->frames.size() == map.frames.size() && before->trees.size() == map.trees.size(),
           "its unadjusted map is another one");
    check_map(unadjusted_map(map, *before));
  }
  expect(is_pose(result.placement.world_from_map), "its placement is no pose");
  expect_all(
      result.placement.residuals,
      [&](const Residual& residual) {
        return !residual.tree || (*residual.tree >= 0 && *residual.tree < std::ssize(map.trees));
      },
      "a residual names no tree");
  expect(result.changes.empty() || result.changes.size() == map.trees.size(), "its changes are of other trees");
  check_decisions(result.decisions, *result.run);
  check_field_work(result.decisions, std::ssize(map.trees));
}

}  // namespace stemslam::saved
