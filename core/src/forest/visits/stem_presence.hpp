// Whether the points of a later visit show the stems that its list of trees lacks.
#pragma once

#include "stemslam/visits.hpp"

namespace stemslam {

/// For a map whose cloud is the later visit's. A tree that is gone by the lists becomes kept where the points show its
/// stem, and unsure where they show something, or where they hardly show standing stems either.
void hold_against_points(const MapResult& map, std::vector<Change>& statuses);

}  // namespace stemslam
