#include "registration/icp.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "geometry/line_moments.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

constexpr double finest_noise = 0.005;  // of the spacing; keeps weights finite on noise-free input
constexpr double cauchy_width = 2.5;    // sigmas

/// The source stems that have a target stem within reach, one array a quantity, in the level frame.
class Pairs {
 public:
  enum Column { x, y, z, dx, dy, dz, squared, columns };

  explicit Pairs(std::size_t capacity)
      : stride_(padded_size(capacity) + lanes), values_(columns * stride_), ends_(stride_) {}

  void find(const Cloud& source, const Target& target, const Pose& level_from_source) {
    const Mover turn(make_pose(level_from_source.linear()));
    const Eigen::Vector3f shift = level_from_source.translation().cast<float>();
    count_ = 0;
    for (std::size_t first = 0; first < source.size(); first += lanes) {
      const auto lever = turn(source, first);
      const auto near = target.index.nearest(lever.x + shift.x(), lever.y + shift.y());
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        // Every lane is written and only pairs advance, which spares a branch that cannot be predicted.
        const int stem = std::max(near.stem[lane], 0);
        column(x)[count_] = lever.x[lane];
        column(y)[count_] = lever.y[lane];
        column(z)[count_] = lever.z[lane];
        column(dx)[count_] = lever.x[lane] + shift.x() - target.stems.x()[stem];
        column(dy)[count_] = lever.y[lane] + shift.y() - target.stems.y()[stem];
        column(dz)[count_] = lever.z[lane] + shift.z() - target.stems.z()[stem];
        column(squared)[count_] = near.squared[lane];
        ends_[count_] = {static_cast<int>(first + lane), stem};
        count_ +=
            static_cast<std::size_t>(near.stem[lane] >= 0) & static_cast<std::size_t>(first + lane < source.size());
      }
    }
    store(column(squared) + count_, splat(INFINITY));
  }

  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] const float* operator[](Column which) const { return &values_[which * stride_]; }
  /// The source stem and the target stem.
  [[nodiscard]] std::pair<int, int> ends(std::size_t pair) const { return ends_[pair]; }

  /// The value of a column's square that `share` of the pairs nearer than `cut` lie below, by bisection.
  [[nodiscard]] double square_quantile(Column which, double cut, double share) const {
    const auto limit = static_cast<float>(square(cut));
    const auto count_below = [&](float level) {
      Int4 count{};
      for (std::size_t first = 0; first < count_; first += lanes) {
        const Float4 value = load((*this)[which] + first);
        count -= (load((*this)[squared] + first) < limit) & ((which == squared ? value : value * value) < level);
      }
      return count[0] + count[1] + count[2] + count[3];
    };
    const double wanted = share * count_below(INFINITY);
    // Positive floats are ordered like their bits, and the bits are spaced like logarithms.
    auto level = __builtin_bit_cast(std::int32_t, 0x1p-20F);
    for (std::int32_t step = 1 << 27; step >= 1 << 19; step /= 2) {
      if (count_below(__builtin_bit_cast(float, level + step)) <= wanted) level += step;
    }
    return __builtin_bit_cast(float, level);
  }

 private:
  float* column(Column which) { return &values_[which * stride_]; }

  std::size_t stride_;
  std::size_t count_ = 0;
  std::vector<float> values_;
  std::vector<std::pair<int, int>> ends_;
};

struct Scale {
  double noise = 0;
  double height_noise = 0;
  double cut = 0;  ///< m; pairs further apart are trimmed
};

Scale next_scale(const Pairs& pairs, const Target& target, double cut, double known_noise) {
  // A low quantile finds the inliers' scale even when most pairs are by chance.
  constexpr double share = 0.28;
  constexpr double rayleigh_quantile = 0.8106;
  constexpr double normal_median = 0.6745;
  constexpr double tightest_cut = 0.08;  // of the spacing; real detections have heavy tails
  const double measured = std::sqrt(pairs.square_quantile(Pairs::squared, cut, share)) / rayleigh_quantile;
  // A pose has three horizontal degrees of freedom, with which a handful of pairs fits too well.
  const double floor = known_noise * std::clamp(12.0 / static_cast<double>(pairs.size() + 1), 0.5, 1.0);
  Scale scale;
  scale.noise = std::max({measured, floor, finest_noise * target.spacing()});
  scale.cut = std::clamp(3.8 * scale.noise, tightest_cut * target.spacing(), target.reach());
  scale.height_noise =
      std::max(scale.noise, std::sqrt(pairs.square_quantile(Pairs::dz, scale.cut, 0.5)) / normal_median);
  return scale;
}

struct Equations {
  Matrix6 normal;
  Vector6 gradient;
};

Equations normal_equations(const Pairs& pairs, const Scale& scale) {
  const auto cut = static_cast<float>(square(scale.cut));
  const auto variance = static_cast<float>(square(scale.noise));
  const auto height_variance = static_cast<float>(square(scale.height_noise));
  constexpr auto softness = static_cast<float>(1 / square(cauchy_width));
  LineMoments<Float4> moments;
  std::array<Float4, 6> gradient{};
  for (std::size_t first = 0; first < pairs.size(); first += lanes) {
    const auto at = [&](Pairs::Column which) { return load(pairs[which] + first); };
    const Int4 kept = at(Pairs::squared) < cut;
    const Float4 horizontal = where(kept, 1 / (variance + softness * at(Pairs::squared)));
    const Float4 vertical = where(kept, 1 / (height_variance + softness * square(at(Pairs::dz))));
    const Float4 x = at(Pairs::x);
    const Float4 y = at(Pairs::y);
    const Float4 z = at(Pairs::z);
    const Float4 pull_x = horizontal * at(Pairs::dx);
    const Float4 pull_y = horizontal * at(Pairs::dy);
    const Float4 pull_z = vertical * at(Pairs::dz);
    moments.add(x, y, z, horizontal, vertical);
    gradient[0] += pull_x;
    gradient[1] += pull_y;
    gradient[2] += pull_z;
    gradient[3] += y * pull_z - z * pull_y;
    gradient[4] += z * pull_x - x * pull_z;
    gradient[5] += x * pull_y - y * pull_x;
  }
  Equations equations{moments.matrix(), {}};
  for (int axis = 0; axis < 6; ++axis) equations.gradient[axis] = total(gradient[axis]);
  return equations;
}

/// Fills in the inliers, the error and the evidence.
void judge(Fit& fit, const Pairs& pairs, const Target& target, const Scale& scale) {
  // Stems per m^2 of a Poisson stand with this Delaunay spacing, given that one is within reach.
  const double chance_density = 2 / square(target.spacing());
  const double variance = square(scale.noise);

  std::vector<float> closest(target.stems.size(), INFINITY);
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
    float& best = closest[pairs.ends(pair).second];
    best = std::min(best, pairs[Pairs::squared][pair]);
  }
  // The chance that a covered stem was detected in both sets; a few pairs say little of it.
  double near = 0;
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) near += pairs[Pairs::squared][pair] < 6 * variance ? 1 : 0;
  const double shared = std::min(0.75, (near + 3) / (static_cast<double>(pairs.size()) + 6));
  const double peak = shared / (2 * std::numbers::pi * variance * chance_density);
  double sum = 0;
  double ratio = 1;
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
    const auto [from, to] = pairs.ends(pair);
    const float squared = pairs[Pairs::squared][pair];
    if (squared != closest[to]) continue;  // clumps that fall on one stem are one coincidence
    closest[to] = -1;
    ++fit.covered;
    const double tail = 1 + squared / (4 * variance);  // Student's t with four degrees of freedom
    ratio *= 1 - shared + peak / (tail * tail * tail);
    if (fit.covered % 32 == 0) fit.evidence += std::log(std::exchange(ratio, 1));
    if (squared >= square(scale.cut)) continue;
    fit.partner[from] = to;
    ++fit.inliers;
    sum += squared;
  }
  fit.evidence += std::log(ratio);
  if (fit.inliers == 0) return;
  fit.error = std::sqrt(sum / fit.inliers);
  fit.noise = scale.noise;
  fit.height_noise = scale.height_noise;
}

}  // namespace

double Fit::significance(double freedom) const {
  constexpr double margin = 6;
  if (inliers == 0) return -margin;
  // The log of the number of distinct poses that the search could have ended on: two shifts and a yaw.
  return evidence - 3 * std::log(std::max(1.0, freedom * std::sqrt(inliers) / noise)) - margin;
}

Fit align(const Cloud& source, const Target& target, const Pose& guess, const IcpSettings& settings) {
  constexpr double settled = 0.05;  // of a sigma, the root mean square move of the stems in one step
  Fit fit;
  fit.target_from_source = guess;
  fit.partner.assign(source.size(), -1);
  if (source.empty() || target.stems.empty()) return fit;

  const Pose start = target.level_from_target * guess;
  const Matrix6 prior = rotated_information(start.linear(), settings.prior);
  Pose pose = start;
  Pairs pairs(source.size());
  Scale scale{.cut = target.reach()};
  Equations equations;
  for (int left = settings.iterations;; --left) {
    pairs.find(source, target, pose);
    scale = next_scale(pairs, target, scale.cut, settings.noise);
    equations = normal_equations(pairs, scale);
    if (left <= 0) break;
    // The prior lets go when the stems contradict it.
    const Vector6 strain = step_between(start, pose);
    const Matrix6 hold = prior / (1 + strain.dot(prior * strain) / 16);
    const Vector6 step = solve_definite(equations.normal + hold, -equations.gradient - hold * strain);
    pose = nudged(pose, step);
    if (step.dot(equations.normal * step) <= square(settled) * static_cast<double>(pairs.size())) break;
  }
  fit.target_from_source = target.level_from_target.inverse() * pose;
  fit.information = rotated_information(pose.linear().transpose(), equations.normal);
  judge(fit, pairs, target, scale);
  return fit;
}

}  // namespace stemslam
