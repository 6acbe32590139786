// Seen from straight above, stems shrink to dots: "up" is the direction whose view is the most speckled.
// The ground's normal would not do, since trees on a slope still stand upright.
#include "detection/up.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace stemslam {
namespace {

using Eigen::Vector2f;
using Eigen::Vector3f;

constexpr float reach = 20;          // m
constexpr float cell = 0.3F;         // m
constexpr int side = 136;            // cells, enough for twice `reach`
constexpr int block = 4;             // cells
constexpr float widest_lean = 1.2F;  // tangent
constexpr float coarse_step = 0.08F;
constexpr std::size_t most_samples = 6000;

// One point of each cube, so that the dense returns near the sensor do not outvote the rest.
std::vector<Vector3f> thin(const std::vector<Vector3f>& points) {
  constexpr int cubes = static_cast<int>(2 * reach / cell) + 2;
  std::vector<bool> taken(std::size_t{cubes} * cubes * cubes);
  std::vector<Vector3f> kept;
  for (const Vector3f& point : points) {
    if (point.squaredNorm() >= reach * reach) continue;
    const Eigen::Array3i cube = ((point.array() + reach) / cell).cast<int>();
    const int index = (cube.x() * cubes + cube.y()) * cubes + cube.z();
    if (!taken[index]) kept.push_back(point);
    taken[index] = true;
  }
  // Of a dense cloud keep the nearest part whole: thinning further would break the stems up.
  std::stable_sort(kept.begin(), kept.end(),
                   [](const Vector3f& a, const Vector3f& b) { return a.squaredNorm() < b.squaredNorm(); });
  kept.resize(std::min(kept.size(), most_samples));
  return kept;
}

class Speckle {
 public:
  explicit Speckle(std::vector<Vector3f> samples) : samples_(std::move(samples)) {}

  // Pairs of samples that share a cell, less those that an even spread over each block would give.
  float along(const Vector2f& lean) {
    std::fill(cells_.begin(), cells_.end(), 0);
    std::fill(blocks_.begin(), blocks_.end(), 0);
    // A shear stretches the view in the direction of the lean, which this undoes.
    const float length = std::sqrt(1 + lean.squaredNorm());
    const Vector2f undo = lean / (length * (length + 1));
    std::int64_t cell_pairs = 0;
    std::int64_t block_pairs = 0;
    for (const Vector3f& sample : samples_) {
      Vector2f seen = sample.head<2>() - lean * sample.z();
      seen -= undo * lean.dot(seen);
      const auto x = static_cast<unsigned>(seen.x() * (1 / cell) + side / 2.0F);
      const auto y = static_cast<unsigned>(seen.y() * (1 / cell) + side / 2.0F);
      cell_pairs += cells_[x * side + y]++;
      block_pairs += blocks_[x / block * (side / block) + y / block]++;
    }
    // Dividing by `block` and not its square discounts lines too, such as the ground seen edge-on.
    return static_cast<float>(cell_pairs) - static_cast<float>(block_pairs) / block;
  }

 private:
  std::vector<Vector3f> samples_;
  std::vector<std::uint16_t> cells_ = std::vector<std::uint16_t>(std::size_t{side} * side);
  std::vector<std::uint16_t> blocks_ = std::vector<std::uint16_t>(std::size_t{side} * side / block / block);
};

Vector2f best_lean(Speckle& speckle, const Vector2f& centre, float step, int steps) {
  Vector2f best = centre;
  float most = speckle.along(centre);
  for (int x = -steps; x <= steps; ++x) {
    for (int y = -steps; y <= steps; ++y) {
      const Vector2f lean = centre + step * Eigen::Vector2i(x, y).cast<float>();
      if (lean.norm() > widest_lean) continue;
      const float score = speckle.along(lean);
      if (score > most) std::tie(most, best) = std::pair(score, lean);
    }
  }
  return best;
}

}  // namespace

Vector3f find_stem_direction(const std::vector<Vector3f>& points) {
  Speckle speckle(thin(points));
  const Vector2f rough = best_lean(speckle, Vector2f::Zero(), coarse_step, static_cast<int>(widest_lean / coarse_step));
  const Vector2f lean = best_lean(speckle, rough, coarse_step / 4, 3);
  return Vector3f(lean.x(), lean.y(), 1).normalized();
}

}  // namespace stemslam
