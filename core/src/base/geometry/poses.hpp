// Poses as text.
#pragma once

#include "stemslam/frames.hpp"

namespace stemslam {

/// Appends the line "stamp x y z qx qy qz qw".
void append_tum_line(std::string& text, double stamp, const Pose& pose);

}  // namespace stemslam
