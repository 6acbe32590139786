// What surrounds the points of a LAS file: its header and its variable-length records (VLRs).
#pragma once

#include "formats/byte_reader.hpp"
#include "formats/clouds/las_crs.hpp"
#include "formats/laz/record.hpp"

namespace stemslam {

struct LasHeader {
  LasRecords records;
  bool compressed = false;
  Eigen::Vector3d scale;
  Eigen::Vector3d offset;
  bool fits_degrees = false;      ///< its bounds and resolution are those of longitudes and latitudes
  std::uint64_t extended_at = 0;  ///< where the extended records start, after the points
  std::uint32_t extended_count = 0;
  std::string laz_description;
  LasCrs crs;
};

/// Reads up to the start of the points.
LasHeader read_las_header(ByteReader& file);

/// Reads on from the end of the points, for a coordinate system in the extended records of LAS 1.4.
LasCrs read_extended_crs(ByteReader& file, const LasHeader& header);

}  // namespace stemslam
