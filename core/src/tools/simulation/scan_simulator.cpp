#include "simulation/scan_simulator.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "geometry/rigid.hpp"
#include "simulation/streams.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

const ScanSettings& checked_scan(const ScanSettings& settings) {
  require_range("sweeps", static_cast<double>(settings.sweeps), 1, 1e7);
  require_range("density", settings.density, 0, 2e4);
  require_range("undergrowth", settings.undergrowth, 0, 2e4);
  require_range("thickness", settings.thickness, 0.1, 10);
  require_range("ovality", settings.ovality, 0, 1);
  require_range("crook", settings.crook, 0, 1);
  require_range("branch height", settings.branch_height, 0, 1000);
  require_range("crown height", settings.crown_height, 0, 1000);
  require_range("relief", settings.relief, 0, 10);
  require_range("hummocks", settings.hummocks, 0, 1);
  require_range("slope", settings.slope, -40, 40);
  require_range("clearing length", settings.clearing_length, 0, 1e7);
  require_range("speed", settings.speed, 0, 30);
  require_range("length", settings.length(), settings.route == Route::loop ? 20 : 0, 1e7);
  require_range("sway", settings.sway, 0, 5);
  require_range("shake", settings.shake, 0, 10);
  require_range("beams", settings.beams, 2, 256);
  require_range("rays", settings.rays, settings.beams, 1e6);
  require_range("vertical view", settings.vertical_view, 1, 160);
  require_range("range", settings.range, 2, 200);
  require_range("noise", settings.noise, 0, 1);
  require_range("divergence", settings.divergence, 0, 0.05);
  for (const double angle : {settings.mount_roll, settings.mount_pitch, settings.mount_yaw}) {
    require_range("an angle of the mount", angle, -360, 360);
  }
  return settings;
}

struct Firing {
  Eigen::Vector3d direction;  ///< in the sensor's frame
  double share;               ///< of the sweep's period
};

std::vector<Firing> spinning_firings(const ScanSettings& settings, double offset) {
  std::vector<Eigen::Vector2d> elevations;
  for (int beam = 0; beam < settings.beams; ++beam) {
    elevations.push_back(heading_vector(settings.vertical_view * one_degree * (beam / (settings.beams - 1.0) - 0.5)));
  }
  std::vector<Firing> firings;
  firings.reserve(settings.rays);
  const int columns = settings.rays / settings.beams;
  for (int column = 0; column < columns; ++column) {
    const Eigen::Vector2d outward = heading_vector(whole_turn * (0.5 - (column + offset) / columns));
    for (const Eigen::Vector2d& up : elevations) {
      firings.push_back({{up.x() * outward.x(), up.x() * outward.y(), up.y()}, static_cast<double>(column) / columns});
    }
  }
  return firings;
}

/// Two rotations steer the beam. The ratio of their rates is irrational, so no sweep repeats another.
std::vector<Firing> wandering_firings(const ScanSettings& settings, std::int64_t number) {
  constexpr double first_rate = 12 + std::numbers::inv_pi;  // turns a sweep
  constexpr double second_rate = -first_rate * std::numbers::phi;
  const double half_view = settings.vertical_view * one_degree / 2;
  const bool rosette = settings.pattern == ScanPattern::rosette;
  const double spread = rosette ? std::tan(half_view) / 2 : std::tan(half_view);
  const auto turned = [](double turns) { return Eigen::Rotation2Dd(whole_turn * turns).toRotationMatrix(); };
  const double nod_rate = rosette ? second_rate : 8 * second_rate;
  const Eigen::Matrix2d first_step = turned(first_rate / settings.rays);
  const Eigen::Matrix2d second_step = turned(nod_rate / settings.rays);
  Eigen::Vector2d first = turned(first_rate * static_cast<double>(number)).col(0);
  Eigen::Vector2d second = turned(nod_rate * static_cast<double>(number)).col(0);
  std::vector<Firing> firings;
  firings.reserve(settings.rays);
  for (int ray = 0; ray < settings.rays; ++ray, first = first_step * first, second = second_step * second) {
    const Eigen::Vector2d sum = spread * (first + second);
    const Eigen::Vector3d direction =
        rosette ? Eigen::Vector3d(1, sum.x(), sum.y()) : Eigen::Vector3d(first.x(), first.y(), spread * second.x());
    firings.push_back({direction.normalized(), static_cast<double>(ray) / settings.rays});
  }
  return firings;
}

}  // namespace

ScanSimulator::ScanSimulator(const ScanSettings& settings)
    : settings_(checked_scan(settings)),
      scene_(settings),
      motion_(settings),
      carrier_from_sensor_(Eigen::AngleAxisd(settings.mount_yaw * one_degree, Eigen::Vector3d::UnitZ()) *
                           Eigen::AngleAxisd(settings.mount_pitch * one_degree, Eigen::Vector3d::UnitY()) *
                           Eigen::AngleAxisd(settings.mount_roll * one_degree, Eigen::Vector3d::UnitX())) {}

Pose ScanSimulator::world_from_sensor(double time) const {
  return motion_.world_from_carrier(scene_.terrain().hills(), time) * carrier_from_sensor_;
}

Sweep ScanSimulator::sweep(std::int64_t number) {
  // Between knots this close, a straight line departs from the motion by less than a millimetre at full range.
  constexpr int intervals = 20;
  const double start = ScanSettings::period * static_cast<double>(number);
  std::array<Pose, intervals + 1> knots;
  for (int knot = 0; knot <= intervals; ++knot) {
    knots[knot] = world_from_sensor(start + (settings_.skewed ? ScanSettings::period * knot / intervals : 0));
  }
  Random random = stream(settings_.seed, Draws::sweeps, number);
  const std::vector<Firing> firings = settings_.pattern == ScanPattern::spinning
                                          ? spinning_firings(settings_, random.uniform())
                                          : wandering_firings(settings_, number);
  const Pose& middle = knots[intervals / 2];
  double wander = 0;
  double tilt = 0;
  for (const Pose& knot : knots) {
    wander = std::max(wander, (knot.translation() - middle.translation()).norm());
    tilt = std::max(tilt, (knot.linear().row(2) - middle.linear().row(2)).norm());
  }
  double climb = 0;
  for (const Firing& firing : firings) climb = std::max(climb, middle.linear().row(2).dot(firing.direction));
  scene_.look_from(middle.translation(), wander, climb + tilt);

  Sweep sweep{number, start, {}, {}};
  sweep.points.reserve(firings.size());
  for (const auto& [direction, share] : firings) {
    double range = motion_.hit_carrier(carrier_from_sensor_.linear() * direction);
    if (range == Ray::miss) {
      const auto knot = static_cast<int>(share * intervals);
      const double part = share * intervals - knot;
      const Eigen::Matrix<double, 3, 4> pose = (1 - part) * knots[knot].affine() + part * knots[knot + 1].affine();
      range = scene_.cast({pose.col(3), pose.leftCols<3>() * direction}, settings_.divergence, random);
    }
    if (range == Ray::miss) continue;
    sweep.points.emplace_back((range + random.normal(settings_.noise)) * direction);
    if (settings_.point_times) sweep.point_times.push_back(ScanSettings::period * share);
  }
  count_returns();
  return sweep;
}

std::vector<ImuSample> ScanSimulator::imu_samples(std::int64_t number) const {
  constexpr int count = 20;
  constexpr double step = ScanSettings::period / count;
  constexpr double gyro_bias = 0.008;   // rad/s
  constexpr double gyro_noise = 0.003;  // rad/s
  constexpr double force_bias = 0.05;   // m/s^2
  constexpr double force_noise = 0.04;  // m/s^2
  const Vector3d lever(0.02, -0.02, -0.04);
  const auto draw = [](Random& random, double sigma) {
    Vector3d values;
    for (double& value : values) value = random.normal(sigma);
    return values;
  };
  Random lasting = stream(settings_.seed, Draws::imu);
  const Vector3d rate_offset = draw(lasting, gyro_bias);
  const Vector3d force_offset = draw(lasting, force_bias);
  Random random = stream(settings_.seed, Draws::imu, number + 1);
  std::vector<ImuSample> samples;
  for (int index = 0; index < count; ++index) {
    const double time = ScanSettings::period * static_cast<double>(number) + step * index;
    // Central differences, which stay within the route.
    const double at = std::max(time, step);
    const Pose before = world_from_sensor(at - step);
    const Pose now = world_from_sensor(at);
    const Pose after = world_from_sensor(at + step);
    const Vector3d rate = rotation_log(before.linear().transpose() * after.linear()) / (2 * step);
    const Vector3d force = (after * lever - 2 * (now * lever) + before * lever) / square(step) + Vector3d(0, 0, 9.81);
    samples.push_back({time, rate + rate_offset + draw(random, gyro_noise),
                       now.linear().transpose() * force + force_offset + draw(random, force_noise)});
  }
  return samples;
}

std::vector<Eigen::Vector3d> ScanSimulator::plot_cloud(const Eigen::Vector2d& centre, double side, int rays) {
  constexpr double station_spacing = 8;  // m
  constexpr double tripod_height = 1.5;  // m
  constexpr double finer = 0.2;          // a tripod scanner's noise and beam, against a mobile one's
  constexpr double steepest = 0.85;      // the sine of the highest and the lowest ray
  require_range("the plot's side", side, 1, 1000);
  const int count = static_cast<int>(std::ceil(side / station_spacing));
  std::vector<Eigen::Vector3d> cloud;
  for (int station = 0; station < count * count; ++station) {
    const Eigen::Array2d cell = Eigen::Array2i(station % count, station / count).cast<double>();
    Eigen::Vector2d place = centre + (side * ((cell + 0.5) / count - 0.5)).matrix();
    for (int moves = 0; moves < 20 && !stems_near(place, 0.4 + 0.3 * settings_.thickness).empty(); ++moves)
      place.x() += 0.3;
    const Eigen::Vector3d origin(place.x(), place.y(), ground(place) + tripod_height);
    scene_.look_from(origin, 0, steepest);
    Random random = stream(settings_.seed, Draws::plot, station);
    for (int ray = 0; ray < rays; ++ray) {
      // A Fibonacci lattice spreads the rays evenly over the sphere.
      const double up = steepest * (2 * (ray + 0.5) / rays - 1);
      const Eigen::Vector2d outward = std::sqrt(1 - square(up)) * heading_vector(whole_turn * std::numbers::phi * ray);
      const Eigen::Vector3d direction(outward.x(), outward.y(), up);
      const double range = scene_.cast({origin, direction}, finer * settings_.divergence, random);
      if (range == Ray::miss) continue;
      const Eigen::Vector3d point = origin + (range + random.normal(finer * settings_.noise)) * direction;
      if ((point.head<2>() - centre).cwiseAbs().maxCoeff() <= side / 2) cloud.push_back(point);
    }
    count_returns();
  }
  return cloud;
}

void ScanSimulator::count_returns() {
  for (const auto& [shape, returns] : scene_.seen()) {
    if (returns == 0) continue;
    const TrueStem unseen{shape->centre_at(Forest::breast_height), shape->dbh()};
    stem_of_key_.try_emplace(shape->key(), unseen).first->second.observations += returns;
  }
}

std::vector<TrueStem> ScanSimulator::stems() const {
  std::vector<TrueStem> stems;
  for (const auto& [key, stem] : stem_of_key_) stems.push_back(stem);
  return stems;
}

}  // namespace stemslam
