// Mean shift of a line: each round regresses the points' offsets on their height, with a kernel about the last line.
#include "measurement/stem_axis.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <numeric>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

struct AxisRules {
  int layers_a_metre = 3;
  float kernel = 1.5F;     // cores
  float ring = 3;          // cores, to which the foliage about a stem is counted
  float contrast = 2.5F;   // the least density of the core over that of the ring
  float crowded = -1;      // the evidence of a layer without that contrast; one with it has 1
  float empty = -0.7F;     // of a layer without points, as a shadow makes
  float lost = 7;          // the fall of the evidence at which a stem is given up: over 2 m of crown or 3 m of air
  float most_lean = 0.5F;  // m a metre
};
constexpr AxisRules axis_rules;

// In the coordinates of the points, whose origin is at the line's middle height.
struct Line {
  Vector2f centre = Vector2f::Zero();
  Vector2f lean = Vector2f::Zero();
  float half_length = 0;

  [[nodiscard]] Vector2f offset(const Vector3f& point) const { return point.head<2>() - centre - point.z() * lean; }
  [[nodiscard]] int layers() const { return static_cast<int>(2 * half_length * axis_rules.layers_a_metre); }
  [[nodiscard]] int layer(const Vector3f& point) const {
    return std::min(layers() - 1, static_cast<int>((point.z() + half_length) * axis_rules.layers_a_metre));
  }
};

// Each layer has one vote, so that a whorl of branches does not outweigh the stem above and below it.
void shift_line(Line& line, const Line& start, std::span<const NearPoint> points, float core, float stiffness) {
  std::vector<Vector3f> sums(line.layers(), Vector3f::Zero());  // of the weighted offsets, and of the weights
  for (const NearPoint& point : points) {
    const Vector2f offset = line.offset(point.position);
    const float closeness = 1 - offset.squaredNorm() / square(axis_rules.kernel * core);
    if (closeness > 0) sums[line.layer(point.position)] += closeness * Vector3f(offset.x(), offset.y(), 1);
  }
  Eigen::Matrix2f hessian = stiffness * Eigen::Matrix2f::Identity();
  Eigen::Matrix2f gradient;  // a row for the centre, and one for the lean
  gradient << stiffness * (start.centre - line.centre).transpose(), stiffness * (start.lean - line.lean).transpose();
  for (int layer = 0; layer < line.layers(); ++layer) {
    const Vector2f row(1, (static_cast<float>(layer) + 0.5F) / axis_rules.layers_a_metre - line.half_length);
    const float vote = 1 / (sums[layer].z() + 1);
    hessian += vote * sums[layer].z() * row * row.transpose();
    gradient += vote * row * sums[layer].head<2>().transpose();
  }
  const Eigen::Matrix2f step = hessian.inverse() * gradient;
  line.centre += step.row(0);
  line.lean += step.row(1);
  line.lean *= axis_rules.most_lean / std::max(axis_rules.most_lean, line.lean.norm());
}

// The fullest quarter of the ring is left out, as a neighbouring stem may stand there.
void weigh_layers(AxisFit& fit, const Line& line, std::span<const NearPoint> points, float core) {
  struct Counts {
    int core = 0;
    std::array<int, 4> ring{};
  };
  std::vector<Counts> layers(line.layers());
  for (const NearPoint& point : points) {
    const Vector2f offset = line.offset(point.position);
    Counts& counts = layers[line.layer(point.position)];
    if (offset.squaredNorm() < square(core)) {
      ++counts.core;
    } else if (offset.squaredNorm() < square(axis_rules.ring * core)) {
      ++counts.ring[2 * int{offset.x() > 0} + int{offset.y() > 0}];
    }
  }
  const float ring_area = 0.75F * (square(axis_rules.ring) - 1);  // cores
  for (const auto& [in_core, ring] : layers) {
    const int all = std::accumulate(ring.begin(), ring.end(), 0);
    const auto foliage = static_cast<float>(all - *std::max_element(ring.begin(), ring.end()));
    const bool stands_out = static_cast<float>(in_core) * ring_area > axis_rules.contrast * foliage;
    fit.filled += static_cast<int>(in_core > 0);
    fit.evidence.push_back(stands_out ? 1 : (in_core + all == 0 ? axis_rules.empty : axis_rules.crowded));
  }
}

}  // namespace

AxisPoint Axis::at(double z) const {
  const auto above = std::partition_point(points.begin(), points.end(),
                                          [z](const AxisPoint& point) { return point.position.z() < z; });
  if (above == points.begin()) return above->at(z);
  const AxisPoint& below = *(above - 1);
  if (above == points.end()) return below.at(z);
  const Vector3d step = above->position - below.position;
  return AxisPoint{below.position, step.head<2>() / step.z()}.at(z);
}

AxisFit fit_axis(const PlacedCloud& cloud, const AxisPoint& start, float half_length, float core, float stiffness) {
  const int rounds = stiffness < 1 ? 8 : 3;
  const Line first{Vector2f::Zero(), start.lean.cast<float>(), half_length};
  const double reach = (axis_rules.ring + 0.7) * core + half_length * start.lean.norm();
  const std::vector<NearPoint> points = cloud.near(start.position, reach, -half_length, half_length);
  Line line = first;
  for (int round = 0; round < rounds; ++round) shift_line(line, first, points, core, stiffness);
  AxisFit fit{{start.position + Vector3d(line.centre.x(), line.centre.y(), 0), line.lean.cast<double>()}, {}};
  weigh_layers(fit, line, points, core);
  return fit;
}

AxisTrace trace_axis(const PlacedCloud& cloud, const AxisPoint& start, double end, float core) {
  constexpr float half_length = 1.5F;  // m; the middle metre is judged
  constexpr float stiffness = 1.5F;
  constexpr double memory = 0.6;  // the share of the lean that a step keeps: a stem bends slowly
  const double step = end > start.position.z() ? 1 : -1;
  AxisTrace trace;
  std::size_t best_count = 0;
  float sum = 0;
  for (AxisPoint last = start; sum > trace.evidence - axis_rules.lost && step * (end - last.position.z()) > 1;) {
    const AxisPoint expected = last.at(last.position.z() + step);
    const AxisFit fit = fit_axis(cloud, expected, half_length, core, stiffness);
    const auto middle = fit.evidence.begin() + axis_rules.layers_a_metre;
    const float evidence = std::accumulate(middle, middle + axis_rules.layers_a_metre, 0.0F);
    const Vector2d taken = step * (fit.middle.position - last.position).head<2>();
    const Vector2d lean = memory * last.lean + (1 - memory) / 2 * (fit.middle.lean + taken);
    last = evidence > 0 ? AxisPoint{fit.middle.position, lean} : expected;
    trace.points.push_back(last);
    sum += evidence;
    if (sum <= trace.evidence) continue;
    trace.evidence = sum;
    best_count = trace.points.size();
  }
  trace.points.resize(best_count);
  return trace;
}

}  // namespace stemslam::measurement
