// How LAZ predicts a point's position and time from the points before it (Isenburg 2013), in all point formats.
#pragma once

#include <array>

#include "formats/laz/arithmetic.hpp"
#include "formats/laz/record.hpp"

namespace stemslam::laz {

/// The middle of five recent values. A new one replaces the largest or the smallest, not the oldest.
class RunningMedian {
 public:
  [[nodiscard]] std::int32_t value() const { return sorted_[2]; }
  void add(std::int32_t value);

 private:
  std::array<std::int32_t, 5> sorted_{};
  bool drops_largest_ = true;
};

/// Which of its pulse's returns a point is.
struct Return {
  std::uint32_t number = 0;
  std::uint32_t count = 0;
};

class PositionModel {
 public:
  explicit PositionModel(std::int32_t first_height) { heights_.fill(first_height); }

  /// Moves x and y by a step that is predicted from the earlier steps of the same `kind`, which is below 16.
  void read_xy(Decoder& decoder, Return echo, std::size_t kind, LasPoint& point);
  /// Predicts from the last point that lay as many returns before the end of its pulse. Follows `read_xy`.
  void read_z(Decoder& decoder, Return echo, LasPoint& point);

 private:
  std::array<RunningMedian, 16> x_steps_;
  std::array<RunningMedian, 16> y_steps_;
  std::array<std::int32_t, 8> heights_{};
  ResidualModel x_{32, 2};
  ResidualModel y_{32, 22};
  ResidualModel z_{32, 20};
};

/// Follows up to four interleaved sequences of times, each with its usual step, on the bits of the doubles.
class TimeModel {
 public:
  /// Formats 0 to 5 have a symbol for an unchanged time; the others say so elsewhere.
  TimeModel(double first, bool codes_unchanged);

  double read(Decoder& decoder);

 private:
  struct Sequence {
    std::uint64_t time = 0;
    std::uint32_t step = 0;
    int misses = 0;  ///< steps in a row that were no small multiple of `step`
  };

  /// Each returns how many sequences further on the time is to be found: 0 once it is read.
  std::uint32_t read_without_step(Decoder& decoder);
  std::uint32_t read_with_step(Decoder& decoder);
  void read_multiple(Decoder& decoder, std::uint32_t symbol);
  void start_sequence(Decoder& decoder);

  std::uint32_t unchanged_symbols_;
  SymbolModel without_step_;
  SymbolModel with_step_;
  ResidualModel residuals_{32, 9};
  std::array<Sequence, 4> sequences_;
  std::size_t current_ = 0;
  std::size_t newest_ = 0;
};

}  // namespace stemslam::laz
