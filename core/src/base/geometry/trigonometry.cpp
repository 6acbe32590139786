#include "geometry/trigonometry.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace stemslam {
namespace {

constexpr double right_angle = std::numbers::pi / 2;
using Series = std::array<double, 12>;

/// The coefficients in x^2 of the cosine (`power` 0) or of the sine over x (1).
constexpr Series wave_series(int power) {
  Series terms{1};
  for (int term = 1; term < std::ssize(terms); ++term) {
    terms[term] = -terms[term - 1] / ((2 * term + power) * (2 * term + power - 1));
  }
  return terms;
}

constexpr Series arc_series() {
  Series terms{};
  for (int term = 0; term < std::ssize(terms); ++term) terms[term] = (term % 2 == 0 ? 1.0 : -1.0) / (2 * term + 1);
  return terms;
}

double sum_of(const Series& terms, double x) {
  return std::accumulate(terms.rbegin(), terms.rend(), 0.0,
                         [&](double sum, double term) { return sum * (x * x) + term; });
}

/// The sine of `angle` plus so many right angles.
double turned_sin(double angle, double right_angles) {
  static constexpr Series cosine = wave_series(0);
  static constexpr Series sine = wave_series(1);
  // A right angle in two parts, of which the first is short enough to multiply exactly.
  constexpr double coarse = 0x1.921fb544p0;
  constexpr double fine = 6.077100506506192e-11;
  const double whole = std::floor(angle / right_angle + 0.5);
  const double rest = angle - whole * coarse - whole * fine;
  const double quadrant = whole + right_angles - 4 * std::floor((whole + right_angles) / 4);
  const double value = quadrant == 0 || quadrant == 2 ? rest * sum_of(sine, rest) : sum_of(cosine, rest);
  return quadrant < 2 ? value : -value;
}

}  // namespace

double portable_sin(double angle) { return turned_sin(angle, 0); }
double portable_cos(double angle) { return turned_sin(angle, 1); }

double portable_atan2(double y, double x) {
  static constexpr Series arc = arc_series();
  constexpr double steepest = 0.2;  // for the series to be exact to rounding
  if (x == 0 && y == 0) return 0;
  const bool upright = std::abs(y) > std::abs(x);
  double slope = std::abs(upright ? x / y : y / x);
  double parts = 1;
  while (slope > steepest) {
    slope /= 1 + std::sqrt(1 + slope * slope);  // halves the angle
    parts *= 2;
  }
  const double within_octant = parts * slope * sum_of(arc, slope);
  const double within_quadrant = upright ? right_angle - within_octant : within_octant;
  return std::copysign(x < 0 ? std::numbers::pi - within_quadrant : within_quadrant, y);
}

}  // namespace stemslam
