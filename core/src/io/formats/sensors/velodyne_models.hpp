// The lasers of each Velodyne model, from its user manual.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace stemslam {

struct VelodyneLaser {
  double cos_elevation = 1;
  double sin_elevation = 0;
  double cos_offset = 1;  ///< of its azimuth from the block's, clockwise
  double sin_offset = 0;
  double height = 0;  ///< m, above the sensor's origin
  double delay = 0;   ///< share of the block's time after which it fires
};

struct VelodyneModel {
  static constexpr std::size_t channels = 32;

  std::string name;
  double block_time = 0;  ///< s
  double range_step = 0;  ///< m
  std::array<VelodyneLaser, channels> lasers{};
};

/// Goes by the time that a block takes, in s, where that is known: early firmware gives the VLP-16 the HDL-32E's
/// product byte. Nothing for a model that is not read.
std::optional<VelodyneModel> velodyne_model(std::uint8_t product, std::optional<double> block_time);

/// For a message about a model that is not read.
std::string velodyne_product_name(std::uint8_t product);

}  // namespace stemslam
