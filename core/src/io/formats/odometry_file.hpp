#pragma once

#include "formats/bags/bag_tracks.hpp"
#include "formats/tables/pose_table.hpp"

namespace stemslam {

/// Poses from a table, which is read along with the frames so that memory stays bounded, or from a bag.
class OdometryFile {
 public:
  /// One table, or the files of one bag.
  OdometryFile(TrackFiles track, const std::string& lidar_topic);
  explicit OdometryFile(Source source) : OdometryFile(TrackFiles{{std::move(source)}}, "") {}

  /// Frames come in order. Throws InputError if the poses do not cover one; in a gap between them it has no prior.
  std::optional<Prior> next_prior(const Frame& frame);
  /// The same for a whole run, where KITTI rows may also stand for frame numbers that the run skips.
  std::vector<std::optional<Prior>> all_priors(std::span<const Frame> frames);
  /// Checks that KITTI rows and frames came out even, and tells the run how the file was used.
  void finish(Run& run);

 private:
  struct Sample {
    double stamp = 0;  ///< s; for KITTI, the row from 0
    Pose pose = Pose::Identity();
  };

  [[nodiscard]] bool is_kitti() const;
  std::optional<Sample> read_sample();
  bool advance();
  [[nodiscard]] bool is_in_gap(double stamp) const;
  std::optional<Prior> prior_at(const Frame& frame);
  [[noreturn]] void fail_to_cover(const Frame& frame) const;
  [[noreturn]] void fail_for_rows(const std::string& frames) const;

  std::optional<PoseTable> poses_;
  BagOdometry bag_;
  std::string name_;
  std::uint64_t rows_ = 0;
  std::uint64_t frames_ = 0;
  std::uint64_t frames_in_gaps_ = 0;
  double first_stamp_ = 0;
  std::optional<Sample> before_;
  std::optional<Sample> after_;
};

}  // namespace stemslam
