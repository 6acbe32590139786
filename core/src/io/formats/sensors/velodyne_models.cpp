#include "formats/sensors/velodyne_models.hpp"

#include <cmath>
#include <numbers>

namespace stemslam {
namespace {

constexpr std::uint8_t hdl32e_product = 0x21;
constexpr std::uint8_t vlp16_product = 0x22;
constexpr std::uint8_t hi_res_product = 0x24;  // timed like the VLP-16, with other angles
constexpr std::uint8_t vlp32c_product = 0x28;
constexpr double firing_cycle = 55.296e-6;  // s, of the VLP models
constexpr double firing_step = 2.304e-6;    // s

/// Angles are in degrees. A beam leaves `lens_depth` metres from the axis at the height of the origin.
VelodyneLaser laser_at(double elevation, double offset, double lens_depth, double delay) {
  constexpr double degree = std::numbers::pi / 180;
  return {std::cos(degree * elevation),
          std::sin(degree * elevation),
          std::cos(degree * offset),
          std::sin(degree * offset),
          -lens_depth * std::tan(degree * elevation),
          delay};
}

/// 16 lasers at -15, 1, -13, 3 ... 15 degrees, fired twice in a block.
VelodyneModel vlp16() {
  constexpr double lens_depth = 0.04191;  // gives the manual's vertical corrections
  VelodyneModel model{"VLP-16", 2 * firing_cycle, 0.002};
  for (std::size_t channel = 0; channel < VelodyneModel::channels; ++channel) {
    const auto laser = static_cast<double>(channel % 16);
    const double delay = (channel < 16 ? 0 : 0.5) + laser * firing_step / model.block_time;
    model.lasers.at(channel) = laser_at(channel % 2 == 0 ? laser - 15 : laser, 0, lens_depth, delay);
  }
  return model;
}

/// 32 lasers at -30.67, -9.33, -29.33, -8 ... 10.67 degrees.
VelodyneModel hdl32e() {
  VelodyneModel model{"HDL-32E", 46.08e-6, 0.002};
  for (std::size_t channel = 0; channel < VelodyneModel::channels; ++channel) {
    const std::size_t ring = channel / 2 + 16 * (channel % 2);
    const double delay = static_cast<double>(channel) * 1.152e-6 / model.block_time;
    model.lasers.at(channel) = laser_at((static_cast<double>(ring) - 23) * 4 / 3, 0, 0, delay);
  }
  return model;
}

/// 32 lasers that crowd about the horizon, in four columns, fired two at a time.
VelodyneModel vlp32c() {
  constexpr std::array<double, VelodyneModel::channels> elevations{
      -25,    -1,     -1.667, -15.639, -11.31, 0,      -0.667, -8.843, -7.254, 0.333,  -0.333,
      -6.148, -5.333, 1.333,  0.667,   -4,     -4.667, 1.667,  1,      -3.667, -3.333, 3.333,
      2.333,  -2.667, -3,     7,       4.667,  -2.333, -2,     15,     10.333, -1.333};
  constexpr std::array<double, VelodyneModel::channels> offsets{
      1.4, -4.2, 1.4, -1.4, 1.4, -1.4, 4.2, -1.4, 1.4, -4.2, 1.4, -1.4, 4.2, -1.4, 4.2, -1.4,
      1.4, -4.2, 1.4, -4.2, 4.2, -1.4, 1.4, -1.4, 1.4, -1.4, 1.4, -4.2, 4.2, -1.4, 1.4, -1.4};
  VelodyneModel model{"VLP-32C", firing_cycle, 0.004};
  for (std::size_t channel = 0; channel < VelodyneModel::channels; ++channel) {
    const std::size_t pair = channel / 2;
    const double delay = static_cast<double>(pair) * firing_step / model.block_time;
    model.lasers.at(channel) = laser_at(elevations.at(channel), offsets.at(channel), 0, delay);
  }
  return model;
}

}  // namespace

std::optional<VelodyneModel> velodyne_model(std::uint8_t product, std::optional<double> block_time) {
  const auto fits = [&](const VelodyneModel& model, std::uint8_t its_product) {
    return block_time ? std::abs(*block_time / model.block_time - 1) < 0.05 : product == its_product;
  };
  if (product == hi_res_product) return std::nullopt;
  if (product == vlp32c_product) return fits(vlp32c(), product) ? std::optional(vlp32c()) : std::nullopt;
  if (fits(vlp16(), vlp16_product)) return vlp16();
  if (fits(hdl32e(), hdl32e_product)) return hdl32e();
  return std::nullopt;
}

std::string velodyne_product_name(std::uint8_t product) {
  if (product == hi_res_product) return "a Velodyne Puck Hi-Res";
  return "a Velodyne-like sensor (product byte " + std::to_string(product) +
         ") that is not timed like a VLP-16, a VLP-32C or an HDL-32E";
}

}  // namespace stemslam
