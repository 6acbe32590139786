#pragma once

#include "stemslam/survey.hpp"

namespace stemslam::survey {

/// The outlines go out in real coordinates if the map is placed.
std::string survey_json(const Placement& placement, const Inventory& inventory);

}  // namespace stemslam::survey
