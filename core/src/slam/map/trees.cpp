#include "map/trees.hpp"

#include "support/statistics.hpp"

namespace stemslam {

StemMap find_trees(Frames frames, const Path& path, double noise, Workers& workers) {
  StemMap found = find_stems(frames, path, {noise}, workers);
  StemMap trees{{}, std::move(found.stem_of_detection)};
  std::vector<int> ids(found.stems.size(), -1);
  for (int& stem : trees.stem_of_detection) {
    if (stem < 0) continue;
    if (ids[stem] < 0) {
      ids[stem] = static_cast<int>(trees.stems.size());
      trees.stems.push_back(found.stems[stem]);
    }
    stem = ids[stem];
  }
  return trees;
}

std::vector<Tree> list_trees(const Run& run, const Path& path, const StemMap& trees) {
  std::vector<Tree> listed;
  listed.reserve(trees.stems.size());
  for (const Stem& stem : trees.stems) {
    listed.push_back({static_cast<int>(listed.size()), stem.position, stem.observations, stem.rmse, std::nullopt, 0});
  }
  std::vector<std::vector<double>> diameters(listed.size());
  for (std::size_t frame = 0, detection = 0; frame < run.frames.size(); ++frame) {
    const std::vector<double>& dbh = run.frames[frame].dbh;
    for (std::size_t stem = 0; stem < run.frames[frame].stems.size(); ++stem) {
      const int tree = trees.stem_of_detection[detection++];
      if (tree < 0) continue;
      listed[tree].piece = path[frame].piece;
      if (stem < dbh.size() && dbh[stem] > 0 && std::isfinite(dbh[stem])) diameters[tree].push_back(dbh[stem]);
    }
  }
  for (Tree& tree : listed) {
    if (!diameters[tree.id].empty()) tree.dbh = median(diameters[tree.id]);
  }
  return listed;
}

}  // namespace stemslam
