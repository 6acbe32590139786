// The codes of a .stems payload. Bits fill each byte from its lowest.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace stemslam {

class BitWriter {
 public:
  void bits(std::uint64_t value, unsigned count);
  /// Seven bits at a time from the lowest, each group followed by a bit that says whether more come.
  void natural(std::uint64_t value);
  /// 0, -1, 1, -2 ... as the naturals 0, 1, 2, 3 ...
  void integer(std::int64_t value);
  /// The least value, then each value's excess over it in the Rice code that is shortest for them all.
  void column(const std::vector<std::int64_t>& values);

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
  unsigned used_ = 8;  ///< bits of the last byte
};

/// Reading past the end, or a value out of range, gives zeros and makes the reader `failed`.
class BitReader {
 public:
  explicit BitReader(std::string_view bytes) : bytes_(bytes) {}

  std::uint64_t bits(unsigned count);
  std::uint64_t natural(std::uint64_t most);
  std::int64_t integer(std::int64_t largest);
  std::vector<std::int64_t> column(std::size_t count, std::int64_t largest);

  [[nodiscard]] std::size_t bits_left() const { return 8 * bytes_.size() - at_; }
  [[nodiscard]] bool failed() const { return failed_; }

 private:
  std::uint64_t checked(std::uint64_t value, std::uint64_t most);

  std::string_view bytes_;
  std::size_t at_ = 0;
  bool failed_ = false;
};

}  // namespace stemslam
