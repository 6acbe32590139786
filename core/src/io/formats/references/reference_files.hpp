#pragma once

#include "formats/bags/bag_tracks.hpp"
#include "formats/tables/table.hpp"
#include "stemslam/survey.hpp"

namespace stemslam::survey {

Reference read_reference_table(Table table, ReferenceKind kind);

/// Like the public `read_reference`, and also told the lidar's topic, to which a bag's transforms lead the antenna.
Reference read_reference_files(ReferenceKind kind, std::vector<Source> sources, const TrackTopics& topics);

}  // namespace stemslam::survey
