#include <nlohmann/json.hpp>

#include "stemslam/thinning.hpp"
#include "writers/survey_json.hpp"

namespace stemslam {

std::string thinning_json(const ThinningReport& thinning, const Placement& placement) {
  using Json = nlohmann::ordered_json;
  constexpr int version = 1;
  // Each stand table has the members of survey.json's.
  const auto table = [&](const Inventory& inventory) {
    return Json::parse(survey::survey_json(placement, inventory))["inventory"];
  };
  const auto known = [](const std::optional<double>& value) { return value ? Json(*value) : Json(); };
  Json roads;
  if (thinning.roads) {
    roads = {{"length", thinning.roads->length},
             {"length_per_hectare", thinning.roads->length_per_hectare},
             {"spacing", known(thinning.roads->spacing)},
             {"width", known(thinning.roads->width)}};
  }
  const Json json{{"version", version},
                  {"stem_intensity", thinning.stem_intensity},
                  {"basal_area_intensity", known(thinning.basal_area_intensity)},
                  {"roads", roads},
                  {"breaches", thinning.breaches},
                  {"kept", thinning.kept},
                  {"removed", table(thinning.removed)},
                  {"remaining", table(thinning.remaining)},
                  {"before", table(thinning.before)}};
  return json.dump(2) + '\n';
}

}  // namespace stemslam
