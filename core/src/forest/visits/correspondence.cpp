#include "visits/correspondence.hpp"

#include <algorithm>
#include <map>

#include "cloud/tiled_grid.hpp"
#include "run/path.hpp"

namespace stemslam {
namespace {

/// For each earlier tree, the later one that has most of its detections.
std::vector<std::optional<int>> partners_by_detections(const Run& earlier_run, const MapResult& earlier, const Run& run,
                                                       const MapResult& map, std::size_t first_frame) {
  std::vector<std::map<int, int>> votes(earlier.trees.size());
  std::size_t old_start = 0;
  std::size_t start = 0;
  for (std::size_t frame = 0; frame < run.frames.size(); start += run.frames[frame++].stems.size()) {
    if (frame < first_frame || frame - first_frame >= earlier_run.frames.size()) continue;
    const std::vector<Vector3d>& old_stems = earlier_run.frames[frame - first_frame].stems;
    const std::vector<Vector3d>& stems = run.frames[frame].stems;
    for (std::size_t stem = 0; stems.size() == old_stems.size() && stem < stems.size(); ++stem) {
      const int old_tree = earlier.tree_of_detection.at(old_start + stem);
      const int tree = map.tree_of_detection.at(start + stem);
      if (old_tree >= 0 && tree >= 0) ++votes[old_tree][tree];
    }
    old_start += old_stems.size();
  }
  std::vector<std::optional<int>> partners(votes.size());
  for (std::size_t id = 0; id < votes.size(); ++id) {
    const auto most = std::max_element(votes[id].begin(), votes[id].end(),
                                       [](const auto& a, const auto& b) { return a.second < b.second; });
    if (most != votes[id].end()) partners[id] = most->first;
  }
  return partners;
}

}  // namespace

Correspondence::Correspondence(const Run& earlier_run, const MapResult& earlier, const Run& run, const MapResult& map,
                               std::size_t first_frame)
    : partners_(partners_by_detections(earlier_run, earlier, run, map, first_frame)) {
  constexpr std::size_t enough_frames = 1000;
  const std::size_t shared = std::min(earlier.frames.size(), map.frames.size() - first_frame);
  for (std::size_t frame = 0; frame < shared; frame += 1 + shared / enough_frames) {
    const FrameResult& before = earlier.frames[frame];
    const FrameResult& after = map.frames[first_frame + frame];
    if (!moves_.empty() && !(is_trusted(before) && is_trusted(after))) continue;
    moves_.emplace_back(before.map_from_sensor.translation(),
                        Move{after.map_from_sensor * before.map_from_sensor.inverse(), after.piece});
  }
  pair_by_place(earlier, map);
}

void Correspondence::pair_by_place(const MapResult& earlier, const MapResult& map) {
  constexpr double same_stem = 0.3;  // m
  constexpr double cell_size = 1;    // m
  TiledGrid<std::vector<int>> trees_in_cell;
  for (const Tree& tree : map.trees) trees_in_cell[grid_cell(tree.position.head<2>(), cell_size)].push_back(tree.id);
  for (const Tree& old_tree : earlier.trees) {
    if (partners_[old_tree.id]) continue;
    const Vector2d place = (move_at(old_tree.position).later_from_earlier * old_tree.position).head<2>();
    double least = same_stem;
    for (int around = 0; around < 9; ++around) {
      const auto* trees = trees_in_cell.find(grid_cell(place, cell_size) + GridCell(around % 3 - 1, around / 3 - 1));
      if (trees == nullptr) continue;
      for (const int id : *trees) {
        const double distance = (map.trees[id].position.head<2>() - place).norm();
        if (distance >= least) continue;
        least = distance;
        partners_[old_tree.id] = id;
      }
    }
  }
}

const Correspondence::Move& Correspondence::move_at(const Vector3d& place) const {
  const auto away = [&](const auto& move) { return (move.first - place).template head<2>().squaredNorm(); };
  return std::min_element(moves_.begin(), moves_.end(), [&](const auto& a, const auto& b) { return away(a) < away(b); })
      ->second;
}

Tree Correspondence::moved(Tree tree) const {
  const Move& move = move_at(tree.position);
  const Vector3d position = move.later_from_earlier * tree.position;
  if (tree.measured) {
    const Eigen::Matrix2d turn = move.later_from_earlier.linear().topLeftCorner<2, 2>();
    tree.measured->ground += position.z() - tree.position.z();
    tree.measured->lean = turn * tree.measured->lean;
    for (StemSection& section : tree.measured->stem_curve) section.offset = turn * section.offset;
  }
  tree.position = position;
  tree.piece = move.piece;
  return tree;
}

}  // namespace stemslam
