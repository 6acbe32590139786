#include "input/as_input.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "formats/file_set.hpp"
#include "pipeline/together.hpp"
#include "project/edited.hpp"
#include "project/placing.hpp"
#include "run/standing.hpp"
#include "saved/result_file.hpp"
#include "stemslam/locate.hpp"
#include "support/text.hpp"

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

std::optional<ProjectData> open_if_saved(std::vector<Source>& sources) {
  if (sources.size() != 1) return std::nullopt;
  if (!is_saved_result(peek_start(sources.front())) && extension_of(sources.front().name) != "stemslam")
    return std::nullopt;
  return open_project(std::move(sources.front()));
}

Run runs_of(const ProjectData& saved) {
  Run run = *saved.run;
  if (saved.map.cloud && saved.changes.empty()) take_tree_diameters(run, saved.map);
  return run;
}

std::vector<Eigen::Vector3d> standing_stems(const ProjectData& project) {
  const Placement& placement = project.placement;
  std::vector<Eigen::Vector3d> stems;
  for (const Tree& tree : project.map.trees) {
    if (is_standing(tree) && (!placement.placed || tree.piece == placement.piece)) stems.push_back(tree.position);
  }
  return stems;
}

SavedResult open_result(Source source) {
  ProjectData project = edited_project(open_project(std::move(source)));
  return {*project.run, std::move(project.map), labelled_placement(project), std::move(project.changes)};
}

void require_stem_map(const Run& run, const std::string& name) {
  if (run.frames.size() == 1) return;
  throw InputError(name + ": this is a run of " + counted(run.frames.size(), "frame") +
                   " and no stem map; map it first, and give its trees.csv");
}

std::vector<Eigen::Vector3d> read_stem_map(Source source, const ReadSettings& settings) {
  const std::string name = printable(source.name);
  std::vector<Source> sources{std::move(source)};
  if (const std::optional<ProjectData> saved = open_if_saved(sources)) {
    std::vector<Eigen::Vector3d> stems = standing_stems(edited_project(*saved));
    if (!saved->placement.placed) return stems;
    for (Eigen::Vector3d& stem : stems) stem = saved->placement.world_from_map * stem;
    return stems;
  }
  Run run = read_run(std::move(sources), settings);
  require_stem_map(run, name);
  return std::move(run.frames.front().stems);
}

}  // namespace stemslam
