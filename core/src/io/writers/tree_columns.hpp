// The columns of the tree list: one list serves trees.csv, the GeoPackage and GeoJSON.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "stemslam/result.hpp"

namespace stemslam {

struct TreeColumn {
  std::string name;
  std::string unit;  ///< empty for a count, a share or a label
  std::string meaning;
  int decimals = 0;
  std::function<std::optional<double>(const Tree&)> value;
};

/// Leaves out the columns that say nothing about this map. The columns must not outlive `run`, which gives frames
/// their numbers; a run without frames counts them from 0.
std::vector<TreeColumn> tree_columns(const Run& run, const MapResult& result);

/// Like `trees_csv(result)`, with frames named by their numbers in the input.
std::string trees_csv(const Run& run, const MapResult& result);

}  // namespace stemslam
