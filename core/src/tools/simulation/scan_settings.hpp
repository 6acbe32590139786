// What to simulate of a raw recording. The defaults are a 16-beam lidar on a vehicle in a pine stand.
#pragma once

#include <cstdint>

#include "simulation/settings.hpp"

namespace stemslam {

enum class ScanPattern {
  spinning,  ///< rings of beams, clockwise from behind
  rosette,   ///< two prisms draw a flower that never repeats, in a cone about x
  dome,      ///< all round, up and down in a wave that never repeats
};

struct ScanSettings {
  std::uint64_t seed = 1;
  std::int64_t sweeps = 100;  ///< ten a second

  Planting planting = Planting::natural;
  double density = 800;        ///< stems a hectare; 0 gives an open field
  double undergrowth = 150;    ///< bushes a hectare
  double thickness = 1;        ///< scales the diameters, which are 8 to 55 cm
  double ovality = 0;          ///< the most by which a stem's widths differ, as a share of its DBH; 0.1 is usual
  double crook = 0;            ///< m, the most by which a stem winds about its leaning axis; 0.03 is usual
  double branch_height = 2;    ///< m, of the lowest branches; 0.3 in a spruce thicket, and 100 for none
  double crown_height = 9;     ///< m, where the foliage starts
  double relief = 1;           ///< m, height of the hills
  double hummocks = 0.08;      ///< m, height of the bumps a metre wide; a flat field has neither
  double slope = 0;            ///< degrees
  double clearing_start = 0;   ///< m along x, where a band without plants crosses the route
  double clearing_length = 0;  ///< m

  Route route = Route::strip;  ///< a loop closes at the last sweep, and must be 20 m long
  Gait gait = Gait::steady;
  double speed = 1.2;  ///< m/s, on average
  double sway = 1;     ///< scales the gait's rocking and turning
  double shake = 0;    ///< degrees of jolts at 2 to 6 Hz about every axis, with 5 mm up and down for each; 4 is a jog

  ScanPattern pattern = ScanPattern::spinning;
  int beams = 16;             ///< of a spinning lidar
  int rays = 16'000;          ///< a sweep; those that hit nothing give no point
  double vertical_view = 30;  ///< degrees; the whole opening of a rosette's cone, such as 70
  double range = 40;          ///< m
  double noise = 0.015;       ///< m, along the ray
  double divergence = 0.003;  ///< rad, the whole opening of a beam, which makes stems look thicker
  double mount_roll = 0;      ///< degrees about x; 180 hangs the sensor upside down
  double mount_pitch = 0;     ///< degrees about y, after the roll; positive looks down
  double mount_yaw = 0;       ///< degrees about z, last
  bool carrier = false;       ///< the person or the machine is in view
  bool skewed = true;         ///< the sensor moves during a sweep; if not, the sweep is as if deskewed
  bool point_times = true;

  static constexpr double period = 0.1;  ///< s, of a sweep
  /// Of the route, in metres.
  [[nodiscard]] double length() const { return speed * period * static_cast<double>(sweeps); }
};

}  // namespace stemslam
