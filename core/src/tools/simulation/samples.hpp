// Simulated raw recordings, as the files that a user would give.
#pragma once

#include <string>
#include <vector>

#include "simulation/scan_settings.hpp"
#include "stemslam/samples.hpp"
#include "stemslam/sweep.hpp"

namespace stemslam {

inline constexpr ScanSettings sample_walk{.seed = 2,
                                          .sweeps = 300,
                                          .ovality = 0.08,
                                          .crook = 0.02,
                                          .route = Route::loop,
                                          .gait = Gait::walker,
                                          .speed = 1.5,
                                          .beams = 32,
                                          .rays = 20'000,
                                          .vertical_view = 45,
                                          .range = 30,
                                          .carrier = true};

/// Like `sample_files`, for any raw recording. The files are named by their time, and must be read from one thread.
std::vector<Source> sweep_files(const ScanSettings& settings);

/// Readers take a name for a time only if it looks like a date, so the files count from this Unix time.
inline constexpr double first_sweep_stamp = 1.7e9;
std::string sweep_file_name(std::int64_t number);

/// An IMU table for those files.
inline constexpr std::string_view imu_header = "time,wx,wy,wz,ax,ay,az\n";
std::string imu_rows(const std::vector<ImuSample>& samples);

/// A binary PCD file, with the field `time` if the sweep has point times.
std::string binary_pcd(const Sweep& sweep);

}  // namespace stemslam
