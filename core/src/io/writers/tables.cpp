#include "geometry/poses.hpp"
#include "stemslam/io.hpp"
#include "support/text.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {

std::string trajectory_tum(const Run& run, const MapResult& result) {
  std::string text;
  for (std::size_t index = 0; index < result.frames.size(); ++index) {
    append_tum_line(text, run.frames.at(index).stamp(), result.frames[index].map_from_sensor);
  }
  return text;
}

std::string trees_csv(const Run& run, const MapResult& result) {
  const std::vector<TreeColumn> columns = tree_columns(run, result);
  std::string text;
  for (const TreeColumn& column : columns) text.append(column.name) += ',';
  text.back() = '\n';
  for (const Tree& tree : result.trees) {
    for (const TreeColumn& column : columns) {
      if (const std::optional<double> value = column.value(tree)) append_fixed(text, *value, column.decimals);
      text += ',';
    }
    text.back() = '\n';
  }
  return text;
}

std::string trees_csv(const MapResult& result) { return trees_csv(Run(), result); }

}  // namespace stemslam
