// Which trees the stand table counts, and its figures.
#pragma once

#include <span>

#include "stemslam/survey.hpp"

namespace stemslam {

/// Sets `Tree::counted` as `take_inventory` counts without a placement.
void mark_counted(const Run& run, MapResult& map);

namespace survey {

/// Why the diameters that the input gives for one tree disagree too much to be used, or nothing if they agree.
std::string dbh_refusal(const Run& run, const MapResult& map);

/// The figures of `trees`, felled or not, on an area of `hectares`. It leaves out those thinner than `min_dbh` (m);
/// with a `refusal`, it uses no diameter at all. The outlines stay empty.
Inventory stand_table(std::span<const Tree* const> trees, double hectares, double min_dbh, std::string refusal = {});

}  // namespace survey
}  // namespace stemslam
