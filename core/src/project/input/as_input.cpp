#include "input/as_input.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "formats/file_set.hpp"
#include "stemslam/locate.hpp"
#include "support/text.hpp"
#include "visits/measured_diameters.hpp"

namespace stemslam {
namespace {

/// The first bytes of a source, which it will give again.
std::string peek_start(Source& source) {
  std::array<char, 8> buffer{};
  std::size_t size = 0;
  bool ended = false;
  while (size < buffer.size() && !ended) {
    const std::size_t count = source.read(std::span(buffer).subspan(size));
    size += count;
    ended = count == 0;
  }
  std::string start(buffer.data(), size);
  source.read = [left = std::make_shared<std::string>(start), ended,
                 read = std::move(source.read)](std::span<char> into) {
    if (left->empty()) return ended ? 0 : read(into);
    const std::size_t count = left->copy(into.data(), into.size());
    left->erase(0, count);
    return count;
  };
  return start;
}

}  // namespace

std::optional<SavedResult> open_if_saved(std::vector<Source>& sources) {
  if (sources.size() != 1) return std::nullopt;
  if (!is_saved_result(peek_start(sources.front())) && extension_of(sources.front().name) != "stemslam")
    return std::nullopt;
  return open_result(std::move(sources.front()));
}

Run runs_of(SavedResult saved) {
  take_measured_diameters(saved.run, saved.map);
  return std::move(saved.run);
}

Placement carried_placement(const SavedResult& earlier, const Run& run, const MapResult& map) {
  constexpr std::size_t most_points = 200;
  const Placement& placement = earlier.placement;
  if (!placement.placed) return {};
  // A detection that both maps give to a tree names that tree in each.
  const std::vector<int>& old_trees = earlier.map.tree_of_detection;
  Reference reference{ReferenceKind::control_points, {}};
  reference.crs = placement.crs;
  std::vector<bool> used(map.trees.size());
  for (std::size_t detection = 0; detection < old_trees.size(); detection += old_trees.size() / most_points + 1) {
    const int tree = map.tree_of_detection.at(detection);
    if (tree < 0 || used[tree] || old_trees[detection] < 0) continue;
    const Tree& old_tree = earlier.map.trees[old_trees[detection]];
    if (old_tree.piece != placement.piece) continue;
    used[tree] = true;
    const Eigen::Vector3d real = placement.world_from_map * old_tree.position;
    reference.points.push_back(
        {real.head<2>(), placement.has_heights ? std::optional(real.z()) : std::nullopt, 0, tree});
  }
  Placement carried = place_map(run, map, reference);
  // The ties are exact, so the errors that matter are those of the first placement.
  carried.rmse = std::max(carried.rmse, placement.rmse);
  carried.turn_uncertainty = std::max(carried.turn_uncertainty, placement.turn_uncertainty);
  carried.warnings = placement.warnings;
  return carried;
}

std::vector<Eigen::Vector3d> read_stem_map(Source source, const ReadSettings& settings) {
  const std::string name = printable(source.name);
  std::vector<Source> sources{std::move(source)};
  if (const std::optional<SavedResult> saved = open_if_saved(sources)) {
    const Placement& placement = saved->placement;
    std::vector<Eigen::Vector3d> stems;
    for (const Tree& tree : saved->map.trees) {
      if (tree.felled_frame || (placement.placed && tree.piece != placement.piece)) continue;
      stems.push_back(placement.placed ? placement.world_from_map * tree.position : tree.position);
    }
    return stems;
  }
  Run run = read_run(std::move(sources), settings);
  if (run.frames.size() != 1) {
    throw InputError(name + ": this is a run of " + counted(run.frames.size(), "frame") +
                     " and no stem map; map it first, and give its trees.csv");
  }
  return std::move(run.frames.front().stems);
}

}  // namespace stemslam
