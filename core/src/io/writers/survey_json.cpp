#include "writers/survey_json.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numbers>

#include "crs/crs.hpp"
#include "stemslam/names.hpp"

namespace stemslam::survey {
namespace {

using Json = nlohmann::ordered_json;

constexpr int survey_version = 1;
constexpr double degrees_a_radian = 180 / std::numbers::pi;

Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json describe(const TrackOffsets& offsets) {
  return {{"clock", offsets.clock},
          {"clock_uncertainty", or_null(offsets.clock_uncertainty)},
          {"antenna", {offsets.antenna.x(), offsets.antenna.y(), offsets.antenna.z()}},
          {"antenna_uncertainty", or_null(offsets.antenna_uncertainty)}};
}

Json describe(const Placement& placement) {
  if (!placement.placed) return {{"placed", false}, {"refusal", placement.refusal}};
  const Pose& pose = placement.world_from_map;
  const auto& residuals = placement.residuals;
  return {
      {"placed", true},
      {"turn_degrees", std::atan2(pose(1, 0), pose(0, 0)) * degrees_a_radian},
      {"shift", {pose(0, 3), pose(1, 3), pose(2, 3)}},
      {"has_heights", placement.has_heights},
      {"piece", placement.piece},
      {"points", residuals.size()},
      {"inliers", std::count_if(residuals.begin(), residuals.end(), [](const Residual& one) { return one.inlier; })},
      {"rmse", placement.rmse},
      {"turn_uncertainty_degrees", placement.turn_uncertainty * degrees_a_radian},
      {"warnings", placement.warnings},
      {"crs", placement.crs.empty() ? Json() : Json(placement.crs)},
      {"offsets", placement.offsets ? describe(*placement.offsets) : Json()},
      {"adjusted", placement.adjusted},
      {"horizontal_accuracy", or_null(placement.horizontal_accuracy)},
      {"vertical_accuracy", or_null(placement.vertical_accuracy)}};
}

Json describe(const Inventory& inventory, const Pose& world_from_map) {
  const auto to_millimetres = [](double metres) { return std::round(metres * 1000) / 1000; };
  Json outlines = Json::array();
  for (const auto& ring : inventory.outlines) {
    Json& corners = outlines.emplace_back();
    for (const Eigen::Vector2d& corner : ring) {
      const Eigen::Vector3d placed = world_from_map * Eigen::Vector3d(corner.x(), corner.y(), 0);
      corners.push_back({to_millimetres(placed.x()), to_millimetres(placed.y())});
    }
  }
  Json species = Json::array();
  for (const Inventory::Species& one : inventory.species) {
    species.push_back({{"name", one.name},
                       {"stems", one.stems},
                       {"stems_per_hectare", one.stems_per_hectare},
                       {"basal_area", or_null(one.basal_area)},
                       {"mean_dbh", or_null(one.mean_dbh)},
                       {"volume", or_null(one.volume)}});
  }
  return {{"hectares", inventory.hectares},
          {"stems", inventory.stems},
          {"stems_per_hectare", inventory.stems_per_hectare},
          {"measured_stems", inventory.measured_stems},
          {"basal_area", or_null(inventory.basal_area)},
          {"mean_dbh", or_null(inventory.mean_dbh)},
          {"class_width", Inventory::class_width},
          {"diameter_classes", inventory.diameter_classes},
          {"warnings", inventory.warnings},
          {"outlines", outlines},
          {"weighted_mean_dbh", or_null(inventory.weighted_mean_dbh)},
          {"min_dbh", inventory.min_dbh},
          {"dbh_refusal", inventory.dbh_refusal.empty() ? Json() : Json(inventory.dbh_refusal)},
          {"volume", or_null(inventory.volume)},
          {"dominant_height", or_null(inventory.dominant_height)},
          {"lorey_height", or_null(inventory.lorey_height)},
          {"modelled_height_share", or_null(inventory.modelled_height_share)},
          {"modelled_volume_share", or_null(inventory.modelled_volume_share)},
          {"bounded", inventory.bounded},
          {"unmeasured_stems", inventory.unmeasured_stems},
          {"species", species}};
}

Json describe(const std::optional<FieldCheck>& check) {
  if (!check || !check->refusal.empty()) return {};
  return {{"pairs", check->pairs.size()},
          {"field_trees", check->field_trees},
          {"detection_rate", check->detection_rate},
          {"only_ours", check->only_ours},
          {"position_rmse", check->position_rmse},
          {"dbh_bias", or_null(check->dbh_bias)},
          {"dbh_rmse", or_null(check->dbh_rmse)},
          {"height_bias", or_null(check->height_bias)},
          {"height_rmse", or_null(check->height_rmse)}};
}

Json describe(const StandFigure& figure) {
  return {
      {"mean", figure.mean},
      {"standard_error", or_null(figure.standard_error)},
      {"interval_95", figure.interval ? Json{figure.mean - *figure.interval, figure.mean + *figure.interval} : Json()},
      {"plots", figure.plots}};
}

Json describe(const PlotRecord& plot) {
  Json json{{"plot", plot.name}, {"error", plot.failure.empty() ? Json() : Json(plot.failure)}};
  if (!plot.failure.empty()) return json;
  json.update(describe(plot.inventory, plot.world_from_map));
  json["verdict"] = name_of(plot.verdict);
  json["crs"] = plot.crs.name.empty() ? Json() : Json(definition_of(plot.crs));
  json["field_check"] = describe(plot.field_check);
  return json;
}

std::string indented(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n'; }

}  // namespace

std::string survey_json(const Placement& placement, const Inventory& inventory,
                        const std::optional<FieldCheck>& check) {
  return indented({{"version", survey_version},
                   {"placement", describe(placement)},
                   {"inventory", describe(inventory, placement.placed ? placement.world_from_map : Pose::Identity())},
                   {"field_check", describe(check)}});
}

std::string inventory_json(const HandOver& hand_over) {
  constexpr int inventory_version = 1;
  Json plots = Json::array();
  for (const PlotRecord& plot : hand_over.plots) plots.push_back(describe(plot));
  Json stand = Json::object();
  for (const StandFigure& figure : hand_over.stand) stand[figure.name] = describe(figure);
  return indented({{"version", inventory_version}, {"stand", stand}, {"plots", plots}});
}

}  // namespace stemslam::survey
