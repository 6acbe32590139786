#pragma once

#include "formats/bags/bag_tracks.hpp"
#include "formats/tables/table.hpp"
#include "stemslam/survey.hpp"

namespace stemslam::survey {

Reference read_reference_table(Table table, ReferenceKind kind);

}  // namespace stemslam::survey
