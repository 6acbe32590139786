#include "simulation/stem_shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "simulation/streams.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

constexpr double largest_lean = 0.04;    // m for each metre of height
constexpr double slenderness = 80;       // height above the breast over DBH
constexpr double tallest = 35;           // m
constexpr double butt_swell = 0.25;      // share of the diameter, at the ground
constexpr double butt_height = 0.8;      // m
constexpr double winding_length = 5;     // m of height
constexpr double branch_spacing = 0.15;  // m of height
constexpr double branch_length = 0.8;    // m beyond the stem, at most
constexpr double branch_radius = 0.01;   // m
constexpr double branch_droop = 0.2;     // m for each metre outward
constexpr double crown_radius = 1.4;     // m, at its base
constexpr double crown_free_path = 2;    // m

/// Branches follow each other by the golden angle. Each vector is as long as its branch, as a share of the longest.
const std::array<Eigen::Vector2d, 64> branch_vectors = [] {
  std::array<Eigen::Vector2d, 64> vectors;
  for (std::size_t index = 0; index < vectors.size(); ++index) {
    const auto count = static_cast<double>(index);
    vectors[index] =
        (0.7 + 0.3 * std::sin(count * count)) * heading_vector(count * whole_turn / square(std::numbers::phi));
  }
  return vectors;
}();

double cross_2d(const Eigen::Vector2d& a, const Eigen::Vector2d& b) { return a.x() * b.y() - a.y() * b.x(); }

}  // namespace

double hit_foliage(double middle, double half_chord, double free_path, Random& random) {
  const double range = std::max(0.0, middle - half_chord) - free_path * std::log(1 - random.uniform());
  return range < middle + half_chord ? range : Ray::miss;
}

StemShape::StemShape(const Plant& plant, const ScanSettings& settings)
    : key_(plant.key),
      foot_(plant.foot),
      dbh_(settings.thickness * plant.diameter),
      top_(std::min(tallest, Forest::breast_height + slenderness * dbh_)) {
  Random random = stream(settings.seed, Draws::shapes, plant.key);
  const auto any_vector = [&](double longest) -> Eigen::Vector2d {
    const double length = random.uniform(0, longest);
    return length * heading_vector(random.uniform(0, whole_turn));
  };
  lean_ = any_vector(largest_lean);
  winding_ = any_vector(settings.crook);
  winding_phase_ = random.uniform(0, whole_turn);
  const double excess = random.uniform(0, settings.ovality / 2);
  round_from_oval_ = Eigen::Vector2d(1 / (1 + excess), 1 / (1 - excess)).asDiagonal() *
                     Eigen::Rotation2Dd(random.uniform(0, whole_turn)).toRotationMatrix();
  stem_reach_ = diameter_at(0) / 2 * (1 + excess) + 2 * winding_.norm();
  lowest_branch_ = settings.branch_height * random.uniform(0.7, 1.3);
  crown_base_ = settings.crown_height * random.uniform(0.8, 1.2);
  first_branch_ = static_cast<int>(random.below(branch_vectors.size()));
}

Eigen::Vector2d StemShape::winding_at(double height) const {
  if (winding_.isZero()) return winding_;
  const double angle = (height - Forest::breast_height) * whole_turn / winding_length;
  return winding_ * (std::sin(angle + winding_phase_) - std::sin(winding_phase_));
}

Eigen::Vector3d StemShape::centre_at(double height) const {
  const Eigen::Vector2d aside = lean_ * (height - Forest::breast_height) + winding_at(height);
  return foot_ + Eigen::Vector3d(aside.x(), aside.y(), height);
}

double StemShape::diameter_at(double height) const {
  const double butt = std::clamp(1 - height / butt_height, 0.0, 1.0);
  return dbh_ * std::sqrt(std::max(0.0, top_ - height) / (top_ - Forest::breast_height)) *
         (1 + butt_swell * square(butt));
}

double StemShape::reach_below(double height) const {
  const double limbs = height > crown_base_ ? crown_radius : height > lowest_branch_ - 1 ? branch_length : 0;
  return lean_.norm() * std::clamp(height, 2.0, std::max(2.0, top_)) + stem_reach_ + limbs;
}

double StemShape::hit_stem(const Pass& pass, double beam) const {
  const Eigen::Vector2d along = round_from_oval_ * pass.along;
  const double pace = along.squaredNorm();
  double range = pass.range;
  // The second round takes the stem's width and winding at the height where the first one met it.
  for (int round = 0; round < 2; ++round) {
    const double height = pass.height + (range - pass.range) * pass.climb;
    const Eigen::Vector2d offset = round_from_oval_ * (pass.offset - winding_at(height));
    const double aside = std::max(0.0, std::abs(cross_2d(offset, along)) / std::sqrt(pace) - beam);
    const double depth = square(diameter_at(height) / 2) - square(aside);
    if (depth <= 0) return Ray::miss;
    range = pass.range - offset.dot(along) / pace - std::sqrt(depth / pace);
  }
  return range > 0 ? range : Ray::miss;
}

double StemShape::hit_branch(const Pass& pass, double beam) const {
  const double length = dbh_ / 2 + branch_length;
  const double half_chord =
      std::sqrt(std::max(0.0, square(length) - pass.offset.squaredNorm()) / pass.along.squaredNorm());
  const double rise = std::abs(pass.climb) * half_chord + branch_radius + beam;
  const double low = std::max(lowest_branch_, pass.height - rise);
  const double high = std::min({top_, crown_base_, pass.height + rise + branch_droop * length});
  if (low > high) return Ray::miss;
  const double moment = cross_2d(pass.offset, pass.along);
  double nearest = Ray::miss;
  for (int index = static_cast<int>(low / branch_spacing) + 1; index * branch_spacing < high; ++index) {
    // Seen from above, the ray crosses the branch at `share` of its length.
    const Eigen::Vector2d branch = length * branch_vectors[(first_branch_ + index) % branch_vectors.size()];
    const double turn = cross_2d(branch, pass.along);
    if (moment * turn <= 0 || std::abs(moment) > std::abs(turn)) continue;
    const double share = moment / turn;
    const double further = cross_2d(pass.offset, branch) / turn;
    const double gap = pass.height + further * pass.climb - (index * branch_spacing - branch_droop * share * length);
    if (std::abs(gap) < branch_radius + beam && pass.range + further > 0)
      nearest = std::min(nearest, pass.range + further);
  }
  return nearest;
}

double StemShape::hit_crown(const Pass& pass, Random& random) const {
  if (pass.height <= crown_base_ || pass.height >= top_) return Ray::miss;
  const double depth = square(crown_radius * (top_ - pass.height) / (top_ - crown_base_)) - pass.offset.squaredNorm();
  if (depth <= 0) return Ray::miss;
  return hit_foliage(pass.range, std::sqrt(depth / pass.along.squaredNorm()), crown_free_path, random);
}

StemShape::Hit StemShape::hit(const Ray& ray, double divergence, Random& random) const {
  const double start_height = ray.origin.z() - foot_.z();
  const Eigen::Vector2d start = ray.origin.head<2>() - foot_.head<2>() - lean_ * (start_height - Forest::breast_height);
  const Eigen::Vector2d along = ray.direction.head<2>() - lean_ * ray.direction.z();
  const double range = -start.dot(along) / along.squaredNorm();
  const Pass pass{start + range * along, along, range, start_height + range * ray.direction.z(), ray.direction.z()};
  if (!(range > 0) || pass.height > top_) return {};
  // An echo needs a good part of the footprint, so an edge is seen from half the beam's radius away.
  const double beam = divergence * range / 4;
  const double distance = pass.offset.squaredNorm();
  const double stem = distance < square(stem_reach_ + beam) ? hit_stem(pass, beam) : Ray::miss;
  const double branch = distance < square(dbh_ / 2 + branch_length) ? hit_branch(pass, beam) : Ray::miss;
  const double limb = std::min(branch, hit_crown(pass, random));
  return {std::min(stem, limb), stem < limb};
}

}  // namespace stemslam
