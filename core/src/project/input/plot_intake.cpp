#include "input/plot_intake.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <limits>

#include "front_end/sweep_stage.hpp"
#include "stemslam/names.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

// A quarter or a half turn, which keeps x unless x is up, and then keeps y.
Eigen::Matrix3d turn_to_z(const Eigen::Vector3d& up) {
  const Eigen::Vector3d x = up.x() == 0 ? Eigen::Vector3d::UnitX() : Eigen::Vector3d(0, 0, -up.x());
  Eigen::Matrix3d turn;
  turn << x.transpose(), up.cross(x).transpose(), up.transpose();
  return turn;
}

}  // namespace

PlotIntake::PlotIntake(UpAxis up)
    : up_(up),
      level_from_input_(turn_to_z(direction_of(up).value_or(Eigen::Vector3d::UnitZ()))),
      least_size_(Eigen::Array3d::Constant(std::numeric_limits<double>::infinity())) {}

void PlotIntake::add(std::span<const Eigen::Vector3d> points, PointStore& store) {
  constexpr double largest = 1e8;  // m; the store drops what lies beyond
  for (const Eigen::Vector3d& point : points) {
    if (point.isZero() || !(point.squaredNorm() < largest * largest)) continue;
    tiles_.back().extend((level_from_input_ * point).head<2>());
    least_size_ = least_size_.min(point.array().abs());
    off_floats_ = off_floats_.max((point - point.cast<float>().cast<double>()).array().abs());
  }
  if (level_from_input_.isIdentity()) return store.add_registered(points);
  std::vector<Eigen::Vector3d> level;
  level.reserve(points.size());
  for (const Eigen::Vector3d& point : points) level.emplace_back(level_from_input_ * point);
  store.add_registered(level);
}

bool PlotIntake::has_tiles_apart_or_alike() const {
  constexpr std::size_t most_plots = 200;  // more clouds are the sweeps of one recording
  constexpr double widest_gap = 10;        // m
  const std::span<const Eigen::AlignedBox2d> tiles = std::span(tiles_).first(tiles_.size() - 1);
  if (tiles.size() < 2 || tiles.size() > most_plots) return false;
  return std::any_of(tiles.begin(), tiles.end(), [&](const Eigen::AlignedBox2d& tile) {
    bool has_neighbour = false;
    for (const Eigen::AlignedBox2d& other : tiles) {
      if (&other == &tile || other.isEmpty() || tile.isEmpty()) continue;
      if (tile.intersects(other) && tile.intersection(other).volume() > tile.volume() / 2) return true;
      has_neighbour = has_neighbour || tile.exteriorDistance(other) < widest_gap;
    }
    return !has_neighbour && !tile.isEmpty();
  });
}

double PlotIntake::rounding_step() const {
  constexpr double written_again = 6e-4;  // m; as when such floats are saved to LAS in millimetres
  double step = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (off_floats_[axis] > written_again || std::isinf(least_size_[axis])) continue;
    const auto size = static_cast<float>(least_size_[axis]);
    step = std::max<double>(step, std::nextafter(size, std::numeric_limits<float>::max()) - size);
  }
  return step;
}

void PlotIntake::remark(Run& run) const {
  constexpr double harmless = 0.01;  // m, about a scanner's noise
  constexpr double useless = 0.1;    // m, about a stem's radius
  if (!level_from_input_.isIdentity()) {
    run.notes.push_back(std::string("The cloud is turned so that its ") + name_of(up_) +
                        " axis becomes z, and the results are in the turned coordinates.");
  }
  if (has_tiles_apart_or_alike()) {
    run.warnings.emplace_back(
        "The clouds lie on top of each other or far apart, and are pooled as one plot. If they are separate plots, "
        "list them in a table of plots for `stemslam inventory`.");
  }
  const double step = rounding_step();
  if (step < harmless) return;
  const std::string loss =
      "coordinates have lost their precision as 32-bit floats: they come in steps of " + fixed(100 * step, 1) + " cm";
  const std::string remedy = "Export the cloud from its source again, as LAS, in 64 bits or about a local origin";
  if (step > useless) throw InputError("the cloud's " + loss + ", which show no stem. " + remedy);
  run.warnings.push_back("The cloud's " + loss + ", which blurs the diameters. " + remedy + ".");
}

}  // namespace stemslam
