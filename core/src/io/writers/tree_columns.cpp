#include "writers/tree_columns.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace stemslam {
namespace {

using TreeValue = std::optional<double>;

constexpr int tenth_millimetres = 4;

std::vector<TreeColumn> measured_columns() {
  const auto where_measured = [](TreeValue (*value)(const StemMeasurement&)) {
    return [value](const Tree& tree) { return tree.measured ? value(*tree.measured) : std::nullopt; };
  };
  return {{"ground", "m", "Height of the terrain at the tree", tenth_millimetres,
           where_measured([](const StemMeasurement& stem) -> TreeValue { return stem.ground; })},
          {"dbh_uncertainty", "m", "One standard deviation of the DBH", tenth_millimetres,
           where_measured([](const StemMeasurement& stem) { return stem.dbh_uncertainty; })},
          {"lean", "degrees", "Angle of the stem from the vertical", 1,
           where_measured([](const StemMeasurement& stem) -> TreeValue {
             return std::atan(stem.lean.norm()) * 180 / std::numbers::pi;
           })}};
}

}  // namespace

std::vector<TreeColumn> tree_columns(const Run& run, const MapResult& result) {
  const auto any_tree = [&](auto has) { return std::any_of(result.trees.begin(), result.trees.end(), has); };
  const auto felled_frame = [&run](const Tree& tree) -> TreeValue {
    if (!tree.felled_frame) return std::nullopt;
    if (run.frames.empty()) return static_cast<double>(*tree.felled_frame);
    return static_cast<double>(run.frames.at(*tree.felled_frame).number);
  };
  std::vector<TreeColumn> columns{
      {"id", "", "Number of the tree", 0, &Tree::id},
      {"x", "m", "Easting, or the map's x", tenth_millimetres, [](const Tree& tree) { return tree.position.x(); }},
      {"y", "m", "Northing, or the map's y", tenth_millimetres, [](const Tree& tree) { return tree.position.y(); }},
      {"z", "m", "Height at which the stem was detected", tenth_millimetres,
       [](const Tree& tree) { return tree.position.z(); }},
      {"observations", "", "Number of its detections", 0, &Tree::observations},
      {"rmse", "m", "Horizontal scatter of its detections", tenth_millimetres, &Tree::rmse}};
  if (any_tree([](const Tree& tree) { return tree.dbh.has_value(); })) {
    columns.push_back({"dbh", "m", "Diameter at breast height", tenth_millimetres, &Tree::dbh});
  }
  if (result.pieces > 1) columns.push_back({"piece", "", "Piece of the map, from 0", 0, &Tree::piece});
  columns.push_back({"confidence", "", "Chance that another visit would list it again", 3, &Tree::confidence});
  columns.push_back({"felled_frame", "", "First frame that shows it gone; empty for a standing tree", 0, felled_frame});
  columns.push_back({"counted", "", "1 if the stand table counts it, else 0", 0, &Tree::counted});
  if (any_tree([](const Tree& tree) { return tree.measured.has_value(); })) {
    for (TreeColumn& column : measured_columns()) columns.push_back(std::move(column));
  }
  return columns;
}

}  // namespace stemslam
