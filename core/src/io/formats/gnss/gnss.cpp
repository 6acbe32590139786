#include "formats/gnss/gnss.hpp"

#include <cmath>

#include "support/text.hpp"

namespace stemslam {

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
