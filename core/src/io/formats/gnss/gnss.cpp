#include "formats/gnss/gnss.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/text.hpp"

namespace stemslam {

Solution solution_of_nmea(double quality) {
  if (quality == 1 || quality == 3) return Solution::single;
  if (quality == 2 || quality == 9) return Solution::differential;
  if (quality == 4) return Solution::fixed;
  return quality == 5 ? Solution::floating : Solution::unknown;
}

void StatedAccuracy::rate(ReferencePoint& point) const {
  constexpr std::array usual{2.0, 2.0, 0.8, 0.4, 0.02};  // m along one axis at an HDOP of 1, by Solution
  constexpr double least_unfixed = 0.2;  // m; until its ambiguities are fixed, a filter trusts itself far too much
  const auto is_stated = [](double value) { return value > 1e-9 && value < 1e6; };
  if (is_stated(sigmas.x()) && is_stated(sigmas.y())) {
    const double stated = std::sqrt(sigmas.head<2>().squaredNorm() / 2);
    const bool unfixed = solution != Solution::unknown && solution != Solution::fixed;
    point.sigma = std::max(stated, unfixed ? least_unfixed : 0);
    if (is_stated(sigmas.z())) point.height_sigma = sigmas.z() * *point.sigma / stated;
  } else if (solution != Solution::unknown || is_stated(hdop)) {
    point.sigma = usual.at(static_cast<std::size_t>(solution)) * (is_stated(hdop) ? std::max(hdop, 0.6) : 1);
  }
  if (!point.height_sigma && is_stated(sigmas.z())) point.height_sigma = sigmas.z();
}

std::optional<std::string> add_point(Reference& reference, const ReferencePoint& point) {
  if (point.position.hasNaN() || (reference.geographic && point.position.isZero(0))) {
    ++reference.skipped_rows;
    return std::nullopt;
  }
  if (reference.geographic && (std::abs(point.position.x()) > 360 || std::abs(point.position.y()) > 90)) {
    return "longitude and latitude must be in decimal degrees";
  }
  if (!std::isfinite(point.time)) return "the fix has no time";
  if (reference.points.size() == most_reference_points) {
    return "the file has more than the limit of " + counted(most_reference_points, "position");
  }
  std::optional<double>& height = reference.points.emplace_back(point).height;
  if (height && !std::isfinite(*height)) height.reset();
  return std::nullopt;
}

}  // namespace stemslam
