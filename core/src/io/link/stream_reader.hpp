#pragma once

#include <map>

#include "formats/reading.hpp"
#include "link/payload.hpp"

namespace stemslam {

/// Whether a file, already unpacked, is part of a .stems stream.
bool holds_packets(ByteReader& file);

/// Puts the packets of .stems files back in order, emits their frames, and says which are missing.
/// A stream may be spread over any number of files, and several recordings may follow one another.
class StreamReader {
 public:
  explicit StreamReader(Reading& reading) : reading_(reading) {}

  void read(ByteReader& file);
  void finish();

 private:
  struct Recording {
    std::map<std::uint64_t, std::optional<Frame>> waiting;  ///< by sequence number
    std::uint64_t next_sequence = 0;
    std::uint64_t highest_sequence = 0;
    std::optional<std::int64_t> last_number;
    std::optional<int> last_piece;
    bool closed = false;
  };

  void accept(Payload payload);
  void emit_next(Recording& recording);
  void end_recording(Recording& recording);
  void note_damage(const ByteReader& file, std::uint64_t offset, std::uint64_t bytes);

  Reading& reading_;
  std::map<std::uint32_t, std::size_t> index_of_recording_;
  std::vector<Recording> recordings_;
  std::size_t detections_ = 0;  ///< waiting
  int piece_ = -1;
  std::optional<Eigen::Vector3d> up_;  ///< of that piece
  std::uint64_t frames_ = 0;
  std::uint64_t repeated_ = 0;
  std::uint64_t reordered_ = 0;
  std::uint64_t lost_ = 0;
  std::vector<std::string> gaps_;
  std::vector<std::string> damage_;
};

}  // namespace stemslam
