#pragma once

#include "files.hpp"

namespace stemslam::cli {

/// Writes frames as the table frame,x,y,z with dbh if asked for and time if the first frame has one.
class FrameTable {
 public:
  /// Lengths get `decimals` places of a metre.
  FrameTable(const std::filesystem::path& path, bool diameters, int decimals)
      : file_(path), diameters_(diameters), decimals_(decimals) {}

  void add(const Frame& frame);
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  bool diameters_;
  int decimals_;
  bool started_ = false;
  bool timed_ = false;
};

}  // namespace stemslam::cli
