#pragma once

#include <string>

#include "stemslam/match.hpp"

namespace stemslam {

/// The line that `stemslam match` prints.
std::string match_json(const Match& match, double seconds);

}  // namespace stemslam
