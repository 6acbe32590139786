#include "detection/columns.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>

#include "support/statistics.hpp"

namespace stemslam::detection {
namespace {

using Eigen::Vector2f;
using Eigen::Vector3f;
using Sections = std::vector<const Section*>;

constexpr float widest_lean = 0.25F;  // tangent
constexpr float neighbourhood = 1;    // m
constexpr float on_axis = 0.07F;      // m, plus a share of the section's radius
constexpr int fewest_slices = 4;
constexpr int most_trials = 12;     // leans tried for one seed
constexpr float clearance = 0.45F;  // m around a stem in which other sections count against it
constexpr float tall_enough = 2;    // m; taller than most undergrowth

// Sections by square metre.
class SectionGrid {
 public:
  explicit SectionGrid(const std::vector<Section>& sections) {
    for (const Section& section : sections) cells_[cell_of(section)].push_back(&section);
  }

  void around(const Section& seed, Sections& found) const {
    found.clear();
    for (const int step : {-side - 1, -side, -side + 1, -1, 0, 1, side - 1, side, side + 1}) {
      for (const Section* section : cells_[cell_of(seed) + step]) {
        if ((section->centre - seed.centre).head<2>().squaredNorm() < square(neighbourhood)) found.push_back(section);
      }
    }
  }

 private:
  static constexpr int side = static_cast<int>(2 * Ground::reach / neighbourhood) + 4;
  static int cell_of(const Section& section) {
    const auto index = [](float coordinate) {
      return static_cast<int>((coordinate + Ground::reach) / neighbourhood) + 1;
    };
    return index(section.centre.x()) * side + index(section.centre.y());
  }
  std::vector<Sections> cells_ = std::vector<Sections>(std::size_t{side} * side);
};

bool lies_on(const Axis& axis, const Section& section, float radius) {
  return axis.offset(section.centre).squaredNorm() < square(on_axis + 0.3F * radius) &&
         section.radius < 1.5F * radius + 0.08F;
}

template <class Test>
int slices_where(const Sections& sections, Test test) {
  std::uint32_t slices = 0;
  for (const Section* section : sections) slices |= static_cast<std::uint32_t>(test(*section)) << section->slice;
  return std::popcount(slices);
}

struct Candidate {
  const Section* seed;
  Axis axis;
  int slices = 0;
};

// The line through the seed and one other section that passes through most slices.
Candidate best_line(const Section& seed, const Sections& nearby) {
  constexpr float shortest_rise = 0.6F;  // m
  Candidate best{&seed, {seed.centre, Vector2f::Zero()}};
  const auto try_lean = [&](const Vector2f& lean) {
    const Axis axis{seed.centre, lean};
    const int slices = slices_where(nearby, [&](const Section& other) { return lies_on(axis, other, seed.radius); });
    if (slices > best.slices) best = {&seed, axis, slices};
  };
  try_lean(Vector2f::Zero());
  const std::size_t stride = 1 + nearby.size() / (2 * std::size_t{most_trials});
  for (std::size_t index = 0; index < nearby.size(); index += stride) {
    const Vector3f step = nearby[index]->centre - seed.centre;
    if (std::abs(step.z()) > shortest_rise && step.head<2>().norm() < widest_lean * std::abs(step.z())) {
      try_lean(step.head<2>() / step.z());
    }
  }
  return best;
}

Axis fit_axis(const Sections& sections) {
  constexpr float upright_prior = 0.3F;  // m2; keeps a short column from leaning on noise
  Vector3f mean = Vector3f::Zero();
  for (const Section* section : sections) mean += section->centre / static_cast<float>(sections.size());
  Vector3f moments(0, 0, upright_prior);
  for (const Section* section : sections) moments += (section->centre - mean) * (section->centre.z() - mean.z());
  return {mean, moments.head<2>() / moments.z()};
}

float median_radius(const Sections& sections) {
  std::vector<float> radii;
  for (const Section* section : sections) radii.push_back(section->radius);
  return median(radii);
}

Column gather(const Candidate& candidate, const Sections& nearby) {
  Column column{candidate.axis, {}};
  float radius = candidate.seed->radius;
  for (int round = 0; round < 2; ++round) {
    column.sections = nearby;
    std::erase_if(column.sections, [&](const Section* section) { return !lies_on(column.axis, *section, radius); });
    column.axis = fit_axis(column.sections);
    radius = median_radius(column.sections);
  }
  return column;
}

// Chance lines through foliage have other sections beside them at the same heights; a stem mostly has none.
bool is_stem(const Column& column, const Sections& nearby) {
  if (std::ssize(column.sections) < fewest_slices) return false;
  const float radius = median_radius(column.sections);
  std::uint32_t own = 0;
  for (const Section* section : column.sections) own |= 1U << section->slice;
  const int crowded = slices_where(nearby, [&](const Section& other) {
    const float distance = column.axis.offset(other.centre).norm();
    return (own >> other.slice & 1U) != 0 && distance > radius + 2 * on_axis && distance < radius + clearance;
  });
  const auto height = Slices::thickness * static_cast<float>(std::bit_width(own) - std::countr_zero(own));
  // Close to the sensor, its vertical field of view cuts the stem short.
  const float visible = 0.35F * column.axis.point.head<2>().norm();
  const int slices = std::popcount(own);
  return height >= std::min(tall_enough, visible) && slices - crowded >= fewest_slices;
}

}  // namespace

std::vector<Column> stack_columns(const Slices& slices) {
  const SectionGrid grid(slices.sections);
  Sections nearby;
  std::vector<Candidate> candidates;
  // A cloud with this many sections is dense enough for a stem's own to have several points. The rest are leaves.
  constexpr std::size_t many_sections = 6000;
  const int fewest_in_seed = slices.sections.size() > many_sections ? 3 : 1;
  for (const Section& seed : slices.sections) {
    if (seed.count < fewest_in_seed || (fewest_in_seed > 1 && seed.slice % 2 == 1)) continue;
    grid.around(seed, nearby);
    if (std::ssize(nearby) < fewest_slices) continue;
    const Candidate candidate = best_line(seed, nearby);
    if (candidate.slices >= fewest_slices) candidates.push_back(candidate);
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.slices > b.slices; });

  std::vector<bool> taken(slices.sections.size());
  const auto is_taken = [&](const Section* section) { return taken[section - slices.sections.data()]; };
  std::vector<Column> columns;
  for (const Candidate& candidate : candidates) {
    if (is_taken(candidate.seed)) continue;
    grid.around(*candidate.seed, nearby);
    std::erase_if(nearby, is_taken);
    Column column = gather(candidate, nearby);
    if (!is_stem(column, nearby)) continue;
    const float claim = median_radius(column.sections) + 3 * on_axis;
    for (const Section* section : nearby) {
      if (column.axis.offset(section->centre).norm() < claim) taken[section - slices.sections.data()] = true;
    }
    columns.push_back(std::move(column));
  }
  return columns;
}

}  // namespace stemslam::detection
