// Tables that hold the points of one sweep or one cloud, such as VeloView's and Ouster's CSV exports.
#pragma once

#include "formats/tables/stem_columns.hpp"

namespace stemslam {

/// Whether the rows are points with no frames among them: any time that they have is each point's own.
bool is_one_cloud(const Table& table, const StemColumns& columns);

void read_cloud_table(Table& table, const StemColumns& columns, Reading& reading);

}  // namespace stemslam
