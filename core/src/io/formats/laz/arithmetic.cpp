#include "formats/laz/arithmetic.hpp"

#include <bit>
#include <numeric>

namespace stemslam::laz {
namespace {

constexpr std::uint32_t certainty = 1U << 31U;
constexpr unsigned modelled_bits = 8;  // of a residual; lower ones are noise, and are stored raw

}  // namespace

void fail_for_damage(const ByteReader& file) { file.fail("the compressed points are damaged or cut short"); }

void SymbolModel::start() {
  counts_.assign(symbols_, 1);
  starts_.resize(symbols_);
  bucket_shift_ = precision - static_cast<unsigned>(std::countr_zero(std::bit_ceil(symbols_)));
  first_in_bucket_.resize(std::bit_ceil(symbols_));
  share_out(symbols_);
  until_update_ = period_ = (symbols_ + 6) / 2;
}

void SymbolModel::update() {
  const auto total = [&] { return std::accumulate(counts_.begin(), counts_.end(), std::uint32_t{0}); };
  if (total() > 1U << precision) {
    for (std::uint16_t& count : counts_) count = static_cast<std::uint16_t>((count + 1) / 2);
  }
  share_out(total());
  until_update_ = period_ = std::min(5 * period_ / 4, 8 * (symbols_ + 6));
}

void SymbolModel::share_out(std::uint32_t total) {
  const std::uint32_t share = certainty / total;
  std::uint32_t before = 0;
  for (std::uint32_t symbol = 0; symbol < symbols_; before += counts_[symbol++]) {
    starts_[symbol] = static_cast<std::uint16_t>(share * before >> (31 - precision));
  }
  std::uint16_t symbol = 0;
  for (std::size_t bucket = 0; bucket < first_in_bucket_.size(); ++bucket) {
    while (!is_last(symbol) && starts_[symbol + 1] <= bucket << bucket_shift_) ++symbol;
    first_in_bucket_[bucket] = symbol;
  }
}

void BitModel::count(bool bit) {
  if (!bit) ++zeros_;
  if (--until_update_ > 0) return;
  total_ += period_;
  if (total_ > 1U << precision) {
    zeros_ = (zeros_ + 1) / 2;
    total_ = std::max((total_ + 1) / 2, zeros_ + 1);
  }
  chance_of_zero_ = zeros_ * (certainty / total_) >> (31 - precision);
  until_update_ = period_ = std::min(5 * period_ / 4, 64U);
}

Decoder::Decoder(ByteReader& bytes) : bytes_(bytes) {
  for (int byte = 0; byte < 4; ++byte) shift_in();
}

bool Decoder::bit(BitModel& model) {
  const std::uint32_t split = model.chance_of_zero() * (width_ >> BitModel::precision);
  const bool one = value_ >= split;
  narrow(one ? split : 0, one ? width_ : split);
  model.count(one);
  return one;
}

std::uint32_t Decoder::raw_bits(unsigned count) {
  if (count > 19) {
    const std::uint32_t low = raw_bits(16);
    return raw_bits(count - 16) << 16U | low;
  }
  const std::uint32_t unit = width_ >> count;
  const std::uint32_t bits = value_ / unit;
  narrow(bits * unit, (bits + 1) * unit);
  return bits;
}

ResidualModel::ResidualModel(unsigned bits, std::size_t contexts) : magnitudes_(contexts, SymbolModel(bits + 1)) {
  high_bits_.reserve(bits + 1);
  for (unsigned magnitude = 0; magnitude <= bits; ++magnitude) {
    high_bits_.emplace_back(1U << std::min(magnitude, modelled_bits));
  }
}

std::uint32_t ResidualModel::read(Decoder& decoder, std::size_t context) {
  magnitude_ = decoder.symbol(magnitudes_[context]);
  if (magnitude_ == 0) return decoder.bit(zero_or_one_) ? 1 : 0;
  if (magnitude_ == 32) return 1U << 31U;
  std::uint32_t place = decoder.symbol(high_bits_[magnitude_]);
  if (magnitude_ > modelled_bits) {
    place = place << (magnitude_ - modelled_bits) | decoder.raw_bits(magnitude_ - modelled_bits);
  }
  // Magnitude k holds the residuals from 1 - 2^k to -2^(k-1), and then those from 2^(k-1) + 1 to 2^k.
  const std::uint32_t places = 1U << magnitude_;
  return place >= places / 2 ? place + 1 : place + 1 - places;
}

}  // namespace stemslam::laz
