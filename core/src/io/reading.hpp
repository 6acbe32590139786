// What the reader of each format shares with the reader of the run.
#pragma once

#include <functional>
#include <set>

#include "io/byte_reader.hpp"

namespace stemslam {

/// What a file says about a frame beyond its content.
struct FrameOrigin {
  bool numbered = false;      ///< its number comes from the file; if not, from the file's name or place
  bool sweep = false;         ///< it is a raw sweep for certain
  bool stems = false;         ///< it holds stems for certain
  bool dbh_in_doubt = false;  ///< its diameters are in a unit that the file does not name
};

class Reading {
 public:
  using Sink = std::function<void(Frame, FrameOrigin)>;

  Reading(ReadSettings settings, bool live, Sink sink)
      : settings_(std::move(settings)), live_(live), sink_(std::move(sink)) {}

  [[nodiscard]] const ReadSettings& settings() const { return settings_; }
  /// Frames must be passed on as they arrive, in bounded memory.
  [[nodiscard]] bool live() const { return live_; }
  void emit(Frame frame, FrameOrigin origin) { sink_(std::move(frame), origin); }

  /// Appends a point to the frame, or counts it as dropped if it is not finite. `line` is 0 in a binary file.
  bool add_point(Frame& frame, const Eigen::Vector3d& point, const std::string& file, std::uint64_t line);
  void drop_row(const std::string& file, std::uint64_t line);

  /// The same text is kept once, however many files give it.
  void note(const std::string& text);
  void warn(const std::string& text);
  /// A run without frames that holds the notes and warnings.
  Run remarks();

 private:
  void remark(std::vector<std::string>& list, const std::string& text);

  ReadSettings settings_;
  bool live_;
  Sink sink_;
  Run remarks_;
  std::set<std::string> said_;
  std::uint64_t unsaid_ = 0;
  std::uint64_t dropped_ = 0;
  std::string first_dropped_;
};

/// Rows that are out of frame order, met while reading live. Reading the whole file first would sort them.
class UnsortedInput : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace stemslam
