// Whether the stems' coordinates can be metres.
#pragma once

#include <optional>
#include <string>

#include "stemslam/result.hpp"

namespace stemslam {

/// Throws InputError for a stand that makes sense only in another unit. It reads a sample of the frames, so it can
/// come before the mapping, which would take minutes on millimetres.
void refuse_other_units(const Run& run);

/// The reason to doubt a stand that is possible in metres, but far more likely in feet. There is none if the user has
/// named the unit.
std::optional<std::string> suspect_feet(const Run& run, const Stand& stand);

}  // namespace stemslam
