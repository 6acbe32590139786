#include "field_work/field_check.hpp"

#include <algorithm>
#include <cmath>

#include "inventory/bounded_area.hpp"
#include "run/standing.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

/// In the first of the columns that the list has.
template <class Value>
std::optional<Value> listed_value(const TreeList& list, std::size_t row,
                                  std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (const Attribute& column : list.columns) {
      std::string plain = lower_case(column.name);
      std::erase_if(plain, [](char letter) { return letter == '_' || letter == ' ' || letter == '.'; });
      if (plain != name) continue;
      const auto* value = std::get_if<Value>(&column.values[row]);
      return value != nullptr ? std::optional(*value) : std::nullopt;
    }
  }
  return std::nullopt;
}

/// Its residuals pair rows of the list with tree ids.
Placement match_list(const TreeList& list, const Run& run, const MapResult& map, bool with_felled) {
  MapResult standing;
  standing.verdict = map.verdict;
  standing.pieces = map.pieces;
  std::vector<int> ids;
  for (const Tree& tree : map.trees) {
    if (with_felled ? is_removed(tree) : !is_standing(tree)) continue;
    ids.push_back(tree.id);
    standing.trees.emplace_back(tree).id = static_cast<int>(ids.size()) - 1;
  }
  Reference stems{ReferenceKind::stem_map, {}};
  for (const Eigen::Vector2d& position : list.positions) stems.points.emplace_back().position = position;
  Placement match = place_map(run, standing, stems);
  for (Residual& residual : match.residuals) residual.tree = ids.at(residual.tree.value());
  return match;
}

using Measure = std::optional<double> FieldCheck::Pair::*;

/// The bias and the RMSE.
std::pair<std::optional<double>, std::optional<double>> errors_of(const FieldCheck& check, Measure ours,
                                                                  Measure theirs) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const FieldCheck::Pair& pair : check.pairs) {
    if (!(pair.*ours) || !(pair.*theirs)) continue;
    ++count;
    sum += *(pair.*ours) - *(pair.*theirs);
    squares += square(*(pair.*ours) - *(pair.*theirs));
  }
  if (count == 0) return {};
  return {sum / count, std::sqrt(squares / count)};
}

void count_detections(const TreeList& list, const Placement& match, const MapResult& map, FieldCheck& check) {
  std::vector<bool> is_found(list.positions.size());
  std::vector<bool> has_partner(map.trees.size());
  for (const Residual& residual : match.residuals) is_found[residual.point] = has_partner[*residual.tree] = true;
  std::vector<Eigen::Vector2d> places;
  double found = 0;
  for (std::size_t row = 0; row < list.positions.size(); ++row) {
    const Eigen::Vector2d& listed = list.positions[row];
    places.emplace_back((match.world_from_map.inverse() * Eigen::Vector3d(listed.x(), listed.y(), 0)).head<2>());
    if (map.boundary && !survey::is_within(*map.boundary, places.back())) continue;
    ++check.field_trees;
    found += is_found[row] ? 1 : 0;
  }
  check.detection_rate = found / std::max(1, check.field_trees);
  for (const Tree& tree : map.trees) {
    if (tree.counted && !has_partner[tree.id] && (map.boundary || is_surrounded(tree.position.head<2>(), places)))
      check.only_ours.push_back(tree.id);
  }
}

}  // namespace

FieldCheck apply_field_list(const TreeList& list, bool names_only, const Run& run, MapResult& map) {
  FieldCheck check;
  const Placement match = match_list(list, run, map, names_only);
  check.refusal = match.refusal;
  if (!match.placed) return check;
  for (const Residual& residual : match.residuals) {
    const std::size_t row = residual.point;
    Tree& tree = map.trees[*residual.tree];
    const std::optional<double> height = listed_value<double>(list, row, {"height"});
    check.pairs.push_back(
        {tree.id, tree.dbh, list.dbh[row] > 0 ? std::optional(list.dbh[row]) : std::nullopt, tree.height, height});
    tree.species = listed_value<std::string>(list, row, {"species"}).value_or(tree.species);
    tree.field_id = listed_value<std::string>(
                        list, row, {"tree", "treeid", "treeno", "treenumber", "tag", "number", "no", "nr", "id"})
                        .value_or("");
    if (names_only || !height) continue;
    tree.height = height;
    tree.height_source = HeightSource::field;
  }
  count_detections(list, match, map, check);
  check.position_rmse = match.rmse;
  std::tie(check.dbh_bias, check.dbh_rmse) = errors_of(check, &FieldCheck::Pair::dbh, &FieldCheck::Pair::field_dbh);
  std::tie(check.height_bias, check.height_rmse) =
      errors_of(check, &FieldCheck::Pair::height, &FieldCheck::Pair::field_height);
  return check;
}

}  // namespace stemslam
