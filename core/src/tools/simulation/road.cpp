#include "simulation/road.hpp"

#include <algorithm>

#include "simulation/streams.hpp"

namespace stemslam {
namespace {

constexpr double meander_length = 140;  // m
constexpr double meander_slope = 0.3;   // of the widest meander against the route

}  // namespace

Road::Road(const SimulationSettings& settings)
    : half_width_(settings.gait == Gait::walker ? 0.5 : 1.8),
      wavenumber_(whole_turn / meander_length),
      phase_(stream(settings.seed, Draws::road).uniform(0, 100)) {
  if (settings.route == Route::loop) {
    ring_radius_ = settings.length / whole_turn;
    wavenumber_ = std::max(2.0, std::round(settings.length / meander_length)) / ring_radius_;
  }
}

double Road::meander(double distance) const {
  const double angle = wavenumber_ * distance;
  return meander_slope / wavenumber_ * (std::sin(angle + phase_) + 0.2 * std::sin(3 * angle + 2 * phase_));
}

Eigen::Vector2d Road::at(double distance) const {
  if (ring_radius_ == 0) return {distance, meander(distance)};
  return (ring_radius_ + meander(distance)) * heading_vector(distance / ring_radius_);
}

double Road::heading(double distance) const {
  constexpr double half_step = 0.05;  // m
  const Eigen::Vector2d ahead = at(distance + half_step) - at(distance - half_step);
  return std::atan2(ahead.y(), ahead.x());
}

bool Road::covers(const Eigen::Vector2d& place, double radius) const {
  const double distance = ring_radius_ == 0 ? place.x() : ring_radius_ * std::atan2(place.y(), place.x());
  return (place - at(distance)).norm() < half_width_ + radius;
}

}  // namespace stemslam
