// Simulated sweeps through the live front end, scored against their truth.
#pragma once

#include <catch2/catch.hpp>
#include <functional>

#include "geometry/rigid.hpp"
#include "simulation/samples.hpp"
#include "simulation/scan_simulator.hpp"
#include "stemslam/front_end.hpp"
#include "support/text.hpp"

namespace stemslam {

using Catch::Contains;

inline constexpr ScanSettings short_walk{.sweeps = 30, .gait = Gait::walker, .speed = 1.5, .rays = 10'000, .range = 30};

struct Tracked {
  /// `change` may alter a sweep, and drops it by returning false. With `change_imu`, which does the same, there is an
  /// IMU.
  explicit Tracked(const ScanSettings& settings, const std::function<bool(Sweep&)>& change = {},
                   const std::function<bool(ImuSample&)>& change_imu = {})
      : simulator(settings) {
    FrontEnd front_end;
    for (std::int64_t number = 0; number < settings.sweeps; ++number) {
      for (ImuSample& sample : change_imu ? simulator.imu_samples(number) : std::vector<ImuSample>()) {
        if (change_imu(sample)) front_end.push_imu(sample);
      }
      Sweep sweep = simulator.sweep(number);
      if (change && !change(sweep)) continue;
      if (sweep.point_times.empty() && settings.skewed) delay = ScanSettings::period / 2;
      for (Frame& frame : front_end.push(sweep)) run.frames.push_back(std::move(frame));
    }
    for (Frame& frame : front_end.finish()) run.frames.push_back(std::move(frame));
    remarks = joined(front_end.remarks().notes, "\n") + "\n" + joined(front_end.remarks().warnings, "\n");
  }

  /// Of a run that was read from the simulator's files.
  Tracked(Run read, const ScanSettings& settings)
      : simulator(settings), run(std::move(read)), delay(-first_sweep_stamp) {}

  [[nodiscard]] Pose truth(const Frame& frame) const { return simulator.world_from_sensor(*frame.time + delay); }

  /// m, RMS over the matched sweeps, with an early one laid on its truth.
  [[nodiscard]] double path_error() const {
    const Frame& early = run.frames[run.frames.size() / 4];
    const Pose world_from_odometry = truth(early) * early.scan->odometry_from_sensor.inverse();
    double squares = 0;
    double count = 0;
    for (const Frame& frame : run.frames) {
      if (!frame.scan->matched) continue;
      squares += ((world_from_odometry * frame.scan->odometry_from_sensor).translation() - truth(frame).translation())
                     .squaredNorm();
      ++count;
    }
    return std::sqrt(squares / count);
  }

  /// rad, RMS of the rotation from each sweep to the next.
  [[nodiscard]] double turn_error() const {
    double squares = 0;
    for (std::size_t at = 1; at < run.frames.size(); ++at) {
      const Frame& before = run.frames[at - 1];
      const Frame& after = run.frames[at];
      const double error = turn_angle(after.scan->odometry_from_sensor.inverse() * before.scan->odometry_from_sensor *
                                      truth(before).inverse() * truth(after));
      squares += error * error;
    }
    return std::sqrt(squares / static_cast<double>(run.frames.size() - 1));
  }

  /// The sine of the angle between the last frame's "up" and the true one; above 1 if it points down.
  [[nodiscard]] double tilt() const {
    return (truth(run.frames.back()).linear() * *run.frames.back().up - Vector3d::UnitZ()).norm();
  }

  ScanSimulator simulator;
  Run run;
  std::string remarks;
  double delay = 0;  ///< s from a sweep's stamp to its pose
};

}  // namespace stemslam
