#pragma once

#include "stemslam/survey.hpp"

namespace stemslam::survey {

/// Any system that the PROJ library knows. Throws InputError, in a build without it too.
CoordinateSystem system_from_proj(const std::string& definition);

/// The placement's system, or else a registered cloud's. One that this build cannot convert keeps its code or WKT.
CoordinateSystem system_of_results(const Run& run, const Placement& placement);

/// What `coordinate_system` takes to make the system again.
std::string definition_of(const CoordinateSystem& system);

}  // namespace stemslam::survey
