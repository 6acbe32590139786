// Bytes to frames, and results to text. The library opens no file: the caller supplies the bytes.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "stemslam/result.hpp"

namespace stemslam {

/// A named file, pipe or buffer. It is read once, from start to end, in pieces.
struct Source {
  /// For messages, for the order of a set of files, and for formats that only their extension tells apart.
  std::string name;
  /// Puts the next bytes into the buffer and returns how many: any number, and 0 only at the end.
  /// An exception that it throws ends the reading and reaches the caller.
  std::function<std::size_t(std::span<char>)> read;
  /// Optional, for a stored file: its size, and a call that reads like `read` but from any offset.
  /// ROS 2 `.db3` files need them.
  std::uint64_t size = 0;
  std::function<std::size_t(std::uint64_t, std::span<char>)> read_at{};
};

Source source_from_bytes(std::string name, std::string bytes);

enum class DiameterUnit { automatic, m, cm, mm, inch };
enum class LengthUnit { automatic, m, cm, mm, ft, us_ft };
/// The axis of the sensor's frame that points up.
enum class UpAxis { automatic, z, minus_z, y, minus_y, x, minus_x };
enum class AngleUnit { automatic, degrees, radians };
enum class DecimalMark { automatic, point, comma };

/// Whether frames are raw sweeps, in which the stems are still to be found.
enum class Detection { automatic, always, never };

/// Settles what a file leaves ambiguous. The error for such a file names the setting to use.
struct ReadSettings {
  /// A table's columns in order, in place of its header, such as "frame,-,x,y,dbh"; "-" skips one.
  std::string columns{};
  DiameterUnit dbh_unit = DiameterUnit::automatic;
  AngleUnit angle_unit = AngleUnit::automatic;
  DecimalMark decimal_mark = DecimalMark::automatic;
  Detection detect = Detection::automatic;
  /// The lidar topic of a bag that has several.
  std::string topic{};
  /// Of coordinates whose file names no unit; automatic takes metres.
  LengthUnit length_unit = LengthUnit::automatic;
  UpAxis up = UpAxis::automatic;
  /// The IMU topic of a bag that has several.
  std::string imu_topic{};
  /// Leaves out the IMU of a bag or a capture.
  bool no_imu = false;
};

/// Reads one recording from a file or a set of files, in any format of docs/formats.md. Throws InputError.
Run read_run(std::vector<Source> sources, const ReadSettings& settings = {});

/// Like `read_run`, but hands each frame over as it arrives and keeps none, so a table's rows must be in frame
/// order. The returned run holds the notes and warnings only.
Run read_frames(std::vector<Source> sources, const std::function<void(Frame)>& on_frame,
                const ReadSettings& settings = {});

/// Gives every frame a prior from a TUM trajectory (interpolated at its stamp) or from KITTI poses (a row a frame).
/// Throws InputError and leaves the run as it was if the poses do not cover the frames.
void add_odometry(Run& run, Source poses);

/// A table or the files of a bag that hold an odometry or a GNSS track.
struct TrackFiles {
  std::vector<Source> files;
  std::string topic{};  ///< chooses among a bag's several
};

/// Throws InputError if a topic is named and no file is a bag. The readers ignore such a topic.
void require_bag_for_topic(const TrackFiles& track);

/// The same from a bag too, whose transforms lead the poses to the frame of `lidar_topic`.
void add_odometry(Run& run, TrackFiles poses, const std::string& lidar_topic);

std::string trajectory_tum(const Run& run, const MapResult& result);
std::string trees_csv(const MapResult& result);
std::string report_json(const Run& run, const MapResult& result);

}  // namespace stemslam
