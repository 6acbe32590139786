#include <algorithm>
#include <iterator>
#include <memory>
#include <string>
#include <utility>

#include "cloud/point_store.hpp"
#include "stemslam/visits.hpp"

namespace stemslam {
namespace {

void add_remarks(std::vector<std::string>& all, const std::vector<std::string>& remarks, const std::string& name) {
  for (const std::string& remark : remarks) all.push_back(name + remark);
}

}  // namespace

Run join_runs(std::vector<Run> runs) {
  if (runs.size() == 1) return std::move(runs.front());
  Run joined;
  joined.registered = !runs.empty() && std::all_of(runs.begin(), runs.end(), [](auto& run) { return run.registered; });
  // The map is in the coordinates of the first run.
  if (!runs.empty()) joined.crs = runs.front().crs;
  const auto points = std::make_shared<PointStore>();
  for (Run& run : runs) {
    const std::size_t first = joined.frames.size();
    if (first > 0) joined.run_starts.push_back(first);
    const std::string name = "run " + std::to_string(joined.run_starts.size() + 1) + ": ";
    if (run.frames.empty()) throw InputError(name + "it holds no frames");
    for (const std::size_t start : run.run_starts) joined.run_starts.push_back(first + start);
    if (run.points) {
      points->append(*std::exchange(run.points, nullptr), first);
      joined.points = points;
    }
    std::move(run.frames.begin(), run.frames.end(), std::back_inserter(joined.frames));
    add_remarks(joined.notes, run.notes, name);
    add_remarks(joined.warnings, run.warnings, name);
  }
  return joined;
}

}  // namespace stemslam
