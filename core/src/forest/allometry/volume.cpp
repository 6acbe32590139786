// Up to its last section, a stem is a stack of frusta. From there to the top H it follows Ormerod's taper,
// d = D ((H - h) / (H - breast height))^k, whose exponent comes from the sections and from what is usual.
#include "allometry/volume.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "allometry/height_curve.hpp"
#include "measurement/tree_flags.hpp"
#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

struct TaperRules {
  double exponent = 0.7;         // 0.5 is a paraboloid and 1 a cone; this gives the usual form factor of about 0.45
  double exponent_sigma = 0.15;  // among trees
  double form_sigma = 0.04;      // by which a section departs from the taper, as a share
  double upper_sigma = 0.1;      // of the volume above the last section, for what no taper knows, such as forks
  double height_sigma = 0.5;     // m, of a measured height
  double least_scatter = 0.08;   // of a modelled height, as a share
  double table_dbh_sigma = 0.1;  // of a DBH that states none, as a share
};
constexpr TaperRules taper_rules;

// m3 between two sections.
double frustum(const StemSection& low, const StemSection& high) {
  return std::numbers::pi / 12 * (high.height - low.height) *
         (square(low.diameter) + low.diameter * high.diameter + square(high.diameter));
}

struct Estimate {
  double value = 0;
  double sigma = 0;
};

Estimate taper_exponent(std::span<const StemSection> sections, const StemSection& breast, double top) {
  double information = 1 / square(taper_rules.exponent_sigma);
  double pull = information * taper_rules.exponent;
  for (const StemSection& section : sections) {
    if (section.height <= breast.height) continue;
    const double x = std::log((top - section.height) / (top - breast.height));
    const double weight = 1 / (square(section.uncertainty / section.diameter) + square(taper_rules.form_sigma));
    information += weight * x * x;
    pull += weight * x * std::log(section.diameter / breast.diameter);
  }
  return {std::clamp(pull / information, 0.4, 1.3), 1 / std::sqrt(information)};
}

// From the ground up, with one at breast height, and none within a metre of the top.
std::vector<StemSection> sections_of(const Tree& tree, const StemSection& breast) {
  std::vector<StemSection> sections{breast};
  if (!tree.measured) return sections;
  for (const StemSection& section : tree.measured->stem_curve) {
    if (section.height < breast.height - 0.1) sections.insert(sections.end() - 1, section);
    if (section.height > breast.height + 0.1 && section.height < *tree.height - 1) sections.push_back(section);
  }
  return sections;
}

Estimate stem_volume(const Tree& tree, const StemSection& breast, double height_sigma) {
  constexpr double butt_swell = 1.14;  // at the ground, over the lowest section
  const double top = *tree.height;
  const std::vector<StemSection> sections = sections_of(tree, breast);
  const StemSection& lowest = sections.front();
  double lower = frustum({0, {0, 0}, butt_swell * lowest.diameter}, lowest);
  for (std::size_t index = 1; index < sections.size(); ++index) lower += frustum(sections[index - 1], sections[index]);

  const StemSection& last = sections.back();
  const Estimate exponent =
      has_flag(tree, TreeFlag::broken_top) ? Estimate{0.1, 0.1} : taper_exponent(sections, breast, top);
  const double form = 1 / (2 * exponent.value + 1);
  const double upper = std::numbers::pi / 4 * square(last.diameter) * (top - last.height) * form;
  const double slant = tree.measured ? std::sqrt(1 + tree.measured->lean.squaredNorm()) : 1;
  const double upper_variance =
      square(2 * form * exponent.sigma) + square(height_sigma / (top - last.height)) + square(taper_rules.upper_sigma);
  // The sections share their errors, such as those of the beam's width and of an oval stem.
  const double by_diameter = 2 * breast.uncertainty / breast.diameter * (lower + upper);
  return {slant * (lower + upper), slant * std::sqrt(square(by_diameter) + square(upper) * upper_variance)};
}

}  // namespace

void add_heights_and_volumes(std::span<Tree> trees, double breast_height) {
  const std::optional<HeightCurve> curve = fit_height_curve(trees, breast_height);
  if (curve) model_heights(trees, *curve);
  const double scatter = std::max(taper_rules.least_scatter, curve ? curve->scatter : 0);
  for (Tree& tree : trees) {
    if (!tree.dbh || !tree.height || *tree.height <= breast_height) continue;
    const std::optional<double> stated = tree.measured ? tree.measured->dbh_uncertainty : std::nullopt;
    const StemSection breast{
        breast_height, {0, 0}, *tree.dbh, stated.value_or(taper_rules.table_dbh_sigma * *tree.dbh)};
    const bool is_modelled = tree.height_source == HeightSource::modelled;
    const Estimate volume = stem_volume(tree, breast, is_modelled ? scatter * *tree.height : taper_rules.height_sigma);
    tree.volume = volume.value;
    tree.volume_uncertainty = volume.sigma;
  }
}

}  // namespace stemslam::measurement
