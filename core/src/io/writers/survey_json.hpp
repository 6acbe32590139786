#pragma once

#include "hand_over/hand_over.hpp"

namespace stemslam::survey {

/// The outlines go out in real coordinates if the map is placed.
std::string survey_json(const Placement& placement, const Inventory& inventory,
                        const std::optional<FieldCheck>& check = {});

std::string inventory_json(const HandOver& hand_over);

}  // namespace stemslam::survey
