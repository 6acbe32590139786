#include "visits/occlusion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/trigonometry.hpp"
#include "support/buckets.hpp"

namespace stemslam {
namespace {

/// From a tree to the sensor in a frame that missed it.
struct SightLine {
  Eigen::Vector2f direction = Eigen::Vector2f::Zero();
  float range = 0;       ///< m
  std::size_t look = 0;  ///< index
};

constexpr int sight_sectors = 48;

float bearing_of(const Eigen::Vector2f& offset) { return static_cast<float>(diamond_angle(offset.y(), offset.x())); }

/// It counts on past a full circle, so that a range of bearings is a range of sectors.
int sector_at(float bearing) { return static_cast<int>((bearing / 4 + 1) * sight_sectors); }

/// By their bearings, so that a stem is tested against only a few.
Buckets<SightLine> sight_lines(std::span<const Look> looks) {
  std::vector<int> sectors;
  sectors.reserve(looks.size());
  for (const Look& look : looks)
    sectors.push_back(look.detected ? -1 : sector_at(bearing_of(look.sensor)) % sight_sectors);
  Buckets<SightLine> lines(sectors, sight_sectors);
  for (std::size_t look = 0; look < looks.size(); ++look) {
    const float range = looks[look].sensor.norm();
    if (sectors[look] >= 0) lines.add(sectors[look], {looks[look].sensor / range, range, look});
  }
  return lines;
}

double strip_of(double x) {
  constexpr double width = 8;  // m
  return std::floor(x / width);
}

}  // namespace

Occlusion::Occlusion(std::span<const Tree> trees, const DetectingFrames& detections) : detections_(detections) {
  constexpr double usual_dbh = 0.25;  // m
  constexpr double slack = 0.08;      // m, for the errors of poses and positions
  for (const Tree& tree : trees) {
    const double half_width = std::min(1.0, tree.dbh.value_or(usual_dbh)) / 2 + slack;
    strips_[strip_of(tree.position.x())].push_back({tree.position.head<2>(), static_cast<float>(half_width), tree.id});
  }
  for (auto& [strip, discs] : strips_)
    std::sort(discs.begin(), discs.end(), [](const Disc& a, const Disc& b) { return a.centre.y() < b.centre.y(); });
}

template <class Visit>
void Occlusion::for_discs_near(const Eigen::AlignedBox2d& box, Visit visit) const {
  constexpr double widest = 0.6;  // m, half the width of any stem with its slack
  const auto end = strips_.upper_bound(strip_of(box.max().x() + widest));
  for (auto strip = strips_.lower_bound(strip_of(box.min().x() - widest)); strip != end; ++strip) {
    const std::vector<Disc>& discs = strip->second;
    auto disc = std::partition_point(discs.begin(), discs.end(),
                                     [&](const Disc& one) { return one.centre.y() < box.min().y() - widest; });
    for (; disc != discs.end() && disc->centre.y() <= box.max().y() + widest; ++disc) visit(*disc);
  }
}

void Occlusion::drop_hidden(const Tree& tree, std::vector<Look>& looks) const {
  const Vector2d centre = tree.position.head<2>();
  Eigen::AlignedBox2d box(centre);
  for (const Look& look : looks) {
    if (!look.detected) box.extend(centre + look.sensor.cast<double>());
  }
  const Buckets<SightLine> lines = sight_lines(looks);
  std::vector<char> hidden(looks.size());
  for_discs_near(box, [&](const Disc& other) {
    if (other.id == tree.id) return;
    const Eigen::Vector2f offset = (other.centre - centre).cast<float>();
    // An upper bound of asin(half_width / distance), and so of its diamond angle, with a margin for rounding.
    const float half_angle = std::min(1.0F, other.half_width / offset.norm()) * std::numbers::pi_v<float> / 2 + 0.01F;
    const float bearing = bearing_of(offset);
    for (int sector = sector_at(bearing - half_angle); sector <= sector_at(bearing + half_angle); ++sector) {
      for (const auto& [direction, range, look] : lines[sector % sight_sectors]) {
        const float along = offset.dot(direction);
        const float aside = offset.x() * direction.y() - offset.y() * direction.x();
        if (std::abs(aside) < other.half_width && along > 0 && along < range &&
            (range - along < blind_range || surely_stands(detections_[other.id], looks[look].frame)))
          hidden[look] = 1;
      }
    }
  });
  std::size_t kept = 0;
  for (std::size_t look = 0; look < looks.size(); ++look) {
    if (hidden[look] == 0) looks[kept++] = looks[look];
  }
  looks.resize(kept);
}

}  // namespace stemslam
