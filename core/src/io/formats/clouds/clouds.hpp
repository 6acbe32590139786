// Point clouds. Each file is one frame.
#pragma once

#include "formats/reading.hpp"

namespace stemslam {

void read_pcd(ByteReader& bytes, Reading& reading);
void read_ply(ByteReader& bytes, Reading& reading);
void read_las(ByteReader& bytes, Reading& reading);
void read_kitti(ByteReader& bytes, Reading& reading);

}  // namespace stemslam
