// The entropy coder of LAZ: adaptive arithmetic coding (Said 2004) in 32 bits. The format fixes every constant and
// every rounding here, since the decoder must retrace the encoder's models exactly.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "formats/byte_reader.hpp"

namespace stemslam::laz {

[[noreturn]] void fail_for_damage(const ByteReader& file);

/// The frequencies of the symbols seen so far. It takes no memory until it is used, as most contexts never are.
class SymbolModel {
 public:
  static constexpr unsigned precision = 15;  ///< bits of a probability

  explicit SymbolModel(std::uint32_t symbols = 256) : symbols_(symbols) {}

  /// The symbol whose interval holds `place`, a cumulative probability.
  std::uint32_t symbol_at(std::uint32_t place) {
    if (counts_.empty()) start();
    std::uint32_t symbol = first_in_bucket_[std::min(place, (1U << precision) - 1) >> bucket_shift_];
    while (!is_last(symbol) && starts_[symbol + 1] <= place) ++symbol;
    return symbol;
  }
  [[nodiscard]] std::uint32_t start_of(std::uint32_t symbol) const { return starts_[symbol]; }
  [[nodiscard]] bool is_last(std::uint32_t symbol) const { return symbol + 1 == symbols_; }
  void count(std::uint32_t symbol) {
    ++counts_[symbol];
    if (--until_update_ == 0) update();
  }

 private:
  void start();
  void update();
  void share_out(std::uint32_t total);

  std::uint32_t symbols_;
  std::uint32_t period_ = 0;  ///< symbols between two updates of the intervals
  std::uint32_t until_update_ = 0;
  unsigned bucket_shift_ = 0;
  std::vector<std::uint16_t> counts_;
  std::vector<std::uint16_t> starts_;
  std::vector<std::uint16_t> first_in_bucket_;  ///< where the search for a symbol begins
};

class BitModel {
 public:
  static constexpr unsigned precision = 13;

  [[nodiscard]] std::uint32_t chance_of_zero() const { return chance_of_zero_; }
  void count(bool bit);

 private:
  std::uint32_t zeros_ = 1;
  std::uint32_t total_ = 2;
  std::uint32_t chance_of_zero_ = 1U << (precision - 1);
  std::uint32_t period_ = 4;
  std::uint32_t until_update_ = 4;
};

/// It takes exactly the bytes that the encoder wrote, so the next chunk starts where it stops.
class Decoder {
 public:
  explicit Decoder(ByteReader& bytes);

  std::uint32_t symbol(SymbolModel& model) {
    const std::uint32_t unit = width_ >> SymbolModel::precision;
    const std::uint32_t found = model.symbol_at(value_ / unit);
    narrow(model.start_of(found) * unit, model.is_last(found) ? width_ : model.start_of(found + 1) * unit);
    model.count(found);
    return found;
  }
  bool bit(BitModel& model);
  /// Up to 32 bits that have no model.
  std::uint32_t raw_bits(unsigned count);

 private:
  void narrow(std::uint32_t low, std::uint32_t high) {
    value_ -= low;
    for (width_ = high - low; width_ < 1U << 24U; width_ <<= 8U) shift_in();
  }
  void shift_in() {
    const std::string_view byte = bytes_.take(1);
    if (byte.empty()) fail_for_damage(bytes_);
    value_ = value_ << 8U | static_cast<std::uint8_t>(byte.front());
  }

  ByteReader& bytes_;
  std::uint32_t value_ = 0;  ///< from the low end of the interval
  std::uint32_t width_ = 0xFFFFFFFF;
};

/// The difference of an integer from its prediction: first its magnitude in bits, then its place among the
/// differences of that magnitude. All sums with it wrap around, so they are unsigned.
class ResidualModel {
 public:
  explicit ResidualModel(unsigned bits = 32, std::size_t contexts = 1);

  std::uint32_t read(Decoder& decoder, std::size_t context = 0);
  /// Of the last residual.
  [[nodiscard]] std::uint32_t magnitude() const { return magnitude_; }

 private:
  std::vector<SymbolModel> magnitudes_;  ///< by context
  std::vector<SymbolModel> high_bits_;   ///< by magnitude
  BitModel zero_or_one_;
  std::uint32_t magnitude_ = 0;
};

}  // namespace stemslam::laz
