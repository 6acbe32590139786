#include "formats/laz/predictors.hpp"

#include <algorithm>
#include <bit>

namespace stemslam::laz {
namespace {

// Symbols 0 to 500 give a step as that multiple of the usual one, and the next ten as -1 to -10 times it.
constexpr std::int32_t largest_multiple = 500;
constexpr std::int32_t smallest_multiple = -10;
constexpr std::uint32_t multiples = largest_multiple - smallest_multiple + 1;

std::int32_t wrapped_sum(std::int32_t value, std::uint32_t difference) {
  return static_cast<std::int32_t>(static_cast<std::uint32_t>(value) + difference);
}

std::uint64_t sign_extended(std::uint32_t step) {
  return static_cast<std::uint64_t>(std::int64_t{static_cast<std::int32_t>(step)});
}

/// A coordinate is coded in the light of how well the ones before it were predicted.
std::size_t coordinate_context(Return echo, std::uint32_t magnitude, std::uint32_t largest) {
  return std::min(magnitude & ~1U, largest) + (echo.count == 1 ? 1 : 0);
}

std::size_t multiple_context(std::int32_t multiple) {
  if (multiple == 0) return 7;
  if (multiple == smallest_multiple) return 6;
  if (multiple < 0) return 5;
  if (multiple == largest_multiple) return 4;
  if (multiple >= 10) return 3;
  return multiple == 1 ? 1 : 2;
}

}  // namespace

void RunningMedian::add(std::int32_t value) {
  const auto [a, b, c, d, e] = sorted_;
  const auto inserted = [value](std::int32_t first, std::int32_t second, std::int32_t third, std::int32_t fourth) {
    return std::array{std::min(value, first), std::clamp(value, first, second), std::clamp(value, second, third),
                      std::clamp(value, third, fourth), std::max(value, fourth)};
  };
  sorted_ = drops_largest_ ? inserted(a, b, c, d) : inserted(b, c, d, e);
  drops_largest_ = drops_largest_ ? value < c : value <= c;
}

void PositionModel::read_xy(Decoder& decoder, Return echo, std::size_t kind, LasPoint& point) {
  const auto move = [](std::int32_t& coordinate, RunningMedian& steps, std::uint32_t residual) {
    const std::int32_t step = wrapped_sum(steps.value(), residual);
    steps.add(step);
    coordinate = wrapped_sum(coordinate, static_cast<std::uint32_t>(step));
  };
  move(point.position[0], x_steps_[kind], x_.read(decoder, coordinate_context(echo, 0, 0)));
  move(point.position[1], y_steps_[kind], y_.read(decoder, coordinate_context(echo, x_.magnitude(), 20)));
}

void PositionModel::read_z(Decoder& decoder, Return echo, LasPoint& point) {
  const std::uint32_t level = std::max(echo.number, echo.count) - std::min(echo.number, echo.count);
  std::int32_t& height = heights_[std::min(level, 7U)];
  height = wrapped_sum(height, z_.read(decoder, coordinate_context(echo, (x_.magnitude() + y_.magnitude()) / 2, 18)));
  point.position[2] = height;
}

TimeModel::TimeModel(double first, bool codes_unchanged)
    : unchanged_symbols_(codes_unchanged ? 1 : 0),
      without_step_(unchanged_symbols_ + 5),
      with_step_(multiples + unchanged_symbols_ + 4) {
  sequences_[0].time = std::bit_cast<std::uint64_t>(first);
}

double TimeModel::read(Decoder& decoder) {
  for (;;) {
    const std::uint32_t further = sequences_[current_].step == 0 ? read_without_step(decoder) : read_with_step(decoder);
    if (further == 0) return std::bit_cast<double>(sequences_[current_].time);
    current_ = (current_ + further) % sequences_.size();
  }
}

/// The symbols are: unchanged, a first step, a new sequence, and the three other sequences.
std::uint32_t TimeModel::read_without_step(Decoder& decoder) {
  const std::uint32_t symbol = decoder.symbol(without_step_);
  if (symbol < unchanged_symbols_) return 0;
  if (symbol == unchanged_symbols_) {
    Sequence& sequence = sequences_[current_];
    const std::uint32_t step = residuals_.read(decoder, 0);
    sequence = {sequence.time + sign_extended(step), step};
    return 0;
  }
  const std::uint32_t further = symbol - unchanged_symbols_ - 1;
  if (further == 0) start_sequence(decoder);
  return further;
}

/// The symbols are: the multiples, unchanged, a new sequence, and the three other sequences.
std::uint32_t TimeModel::read_with_step(Decoder& decoder) {
  const std::uint32_t symbol = decoder.symbol(with_step_);
  if (symbol < multiples) read_multiple(decoder, symbol);
  if (symbol < multiples + unchanged_symbols_) return 0;
  const std::uint32_t further = symbol - multiples - unchanged_symbols_;
  if (further == 0) start_sequence(decoder);
  return further;
}

void TimeModel::read_multiple(Decoder& decoder, std::uint32_t symbol) {
  constexpr int most_misses = 3;
  auto multiple = static_cast<std::int32_t>(symbol);
  if (multiple > largest_multiple) multiple = largest_multiple - multiple;
  Sequence& sequence = sequences_[current_];
  const std::uint32_t step =
      static_cast<std::uint32_t>(multiple) * sequence.step + residuals_.read(decoder, multiple_context(multiple));
  sequence.time += sign_extended(step);
  if (multiple == 1) sequence.misses = 0;
  const bool missed = multiple == 0 || multiple == largest_multiple || multiple == smallest_multiple;
  if (missed && ++sequence.misses > most_misses) sequence = {sequence.time, step};
}

void TimeModel::start_sequence(Decoder& decoder) {
  const std::uint32_t high = static_cast<std::uint32_t>(sequences_[current_].time >> 32U) + residuals_.read(decoder, 8);
  current_ = newest_ = (newest_ + 1) % sequences_.size();
  sequences_[current_] = {std::uint64_t{high} << 32U | decoder.raw_bits(32)};
}

}  // namespace stemslam::laz
