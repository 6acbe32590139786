// Registered clouds as they come: with any axis up, and perhaps with coordinates that have lost their precision.
#pragma once

#include <span>

#include "cloud/point_store.hpp"
#include "stemslam/io.hpp"

namespace stemslam {

class PlotIntake {
 public:
  explicit PlotIntake(UpAxis up);

  /// Adds the points to the store, turned so that z is up.
  void add(std::span<const Eigen::Vector3d> points, PointStore& store);

  void end_tile() { tiles_.emplace_back(); }

  /// Notes the turn and warns of rounded coordinates. Throws InputError if they are too coarse to show a stem.
  void remark(Run& run) const;

 private:
  /// m, the largest step of 32-bit floats along an axis on which all the points are such floats.
  [[nodiscard]] double rounding_step() const;

  [[nodiscard]] bool has_tiles_apart_or_alike() const;

  UpAxis up_;
  std::vector<Eigen::AlignedBox2d> tiles_ = std::vector<Eigen::AlignedBox2d>(1);  ///< in plan; the last is not ended
  Eigen::Matrix3d level_from_input_;
  Eigen::Array3d least_size_;           ///< m, of the coordinates
  Eigen::Array3d off_floats_{0, 0, 0};  ///< m, the most by which one differs from a 32-bit float
};

}  // namespace stemslam
