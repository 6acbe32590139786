#pragma once

#include "io/tables/table.hpp"

namespace stemslam {

/// Poses from a TUM or KITTI file, read along with the frames so that memory stays bounded.
class OdometryFile {
 public:
  explicit OdometryFile(Source source);

  /// Gives the frame its prior. Frames come in order. Throws InputError if the poses do not cover it.
  void assign(Frame& frame);
  /// Checks that KITTI rows and frames came out even, and returns a note on how the file was used.
  std::string finish();

 private:
  struct Sample {
    double stamp = 0;  ///< s; for KITTI, the row from 0
    Pose pose = Pose::Identity();
  };

  [[nodiscard]] bool is_kitti() const;
  std::optional<Sample> read_sample();
  [[nodiscard]] Pose kitti_pose() const;
  [[nodiscard]] Pose tum_pose() const;
  bool advance();
  Pose pose_at(const Frame& frame);
  Pose pose_in_row(const Frame& frame);

  Table table_;
  std::array<std::size_t, 8> tum_columns_{0, 1, 2, 3, 4, 5, 6, 7};
  std::uint64_t rows_ = 0;
  std::uint64_t frames_ = 0;
  std::optional<Sample> before_;
  std::optional<Sample> after_;
};

}  // namespace stemslam
