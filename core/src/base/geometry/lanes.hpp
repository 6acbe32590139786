// Four floats or two doubles at once: SSE2, NEON or SIMD128. The width is the same everywhere, so sums round alike
// everywhere.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace stemslam {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = std::int32_t __attribute__((vector_size(16)));
using Double2 = double __attribute__((vector_size(16)));
constexpr std::size_t lanes = 4;

constexpr std::size_t padded_size(std::size_t count) { return (count + lanes - 1) / lanes * lanes; }

inline Float4 splat(float value) { return Float4{value, value, value, value}; }

/// Sets the first `count` lanes.
inline Int4 lanes_below(std::size_t count) { return Int4{0, 1, 2, 3} < static_cast<std::int32_t>(count); }

inline Float4 load(const float* values) {
  Float4 loaded;
  std::memcpy(&loaded, values, sizeof loaded);
  return loaded;
}

inline void store(float* values, Float4 stored) { std::memcpy(values, &stored, sizeof stored); }

#ifdef __wasm_simd128__
// WebAssembly's plain minimum handles NaN at the cost of several instructions; the pseudo-minimum is one.
inline Float4 lesser(Float4 a, Float4 b) { return __builtin_wasm_pmin_f32x4(a, b); }
inline Float4 greater(Float4 a, Float4 b) { return __builtin_wasm_pmax_f32x4(a, b); }
#else
inline Float4 lesser(Float4 a, Float4 b) { return b < a ? b : a; }
inline Float4 greater(Float4 a, Float4 b) { return a < b ? b : a; }
#endif

inline Int4 bits(Float4 values) { return __builtin_bit_cast(Int4, values); }
inline Float4 from_bits(Int4 values) { return __builtin_bit_cast(Float4, values); }
/// `values` where `mask` is set, else 0.
inline Float4 where(Int4 mask, Float4 values) { return from_bits(mask & bits(values)); }

inline bool any(Int4 mask) {
  const auto halves = __builtin_bit_cast(std::array<std::uint64_t, 2>, mask);
  return (halves[0] | halves[1]) != 0;
}

inline double total(Float4 values) { return (values[0] + values[1]) + (values[2] + values[3]); }
inline double total(Double2 values) { return values[0] + values[1]; }
inline double total(double value) { return value; }

inline float least(Float4 values) {
  values = lesser(values, __builtin_shufflevector(values, values, 2, 3, 0, 1));
  return lesser(values, __builtin_shufflevector(values, values, 1, 0, 3, 2))[0];
}

/// One vector for each lane of the four arguments.
inline std::array<Float4, lanes> transposed(Float4 a, Float4 b, Float4 c, Float4 d) {
  const Float4 ab_low = __builtin_shufflevector(a, b, 0, 4, 1, 5);
  const Float4 ab_high = __builtin_shufflevector(a, b, 2, 6, 3, 7);
  const Float4 cd_low = __builtin_shufflevector(c, d, 0, 4, 1, 5);
  const Float4 cd_high = __builtin_shufflevector(c, d, 2, 6, 3, 7);
  return {__builtin_shufflevector(ab_low, cd_low, 0, 1, 4, 5), __builtin_shufflevector(ab_low, cd_low, 2, 3, 6, 7),
          __builtin_shufflevector(ab_high, cd_high, 0, 1, 4, 5), __builtin_shufflevector(ab_high, cd_high, 2, 3, 6, 7)};
}

/// Rounds down without the library call that the baseline instruction set needs.
inline Int4 floor_lanes(Float4 values) {
  const Int4 truncated = __builtin_convertvector(values, Int4);
  return truncated + (values < __builtin_convertvector(truncated, Float4));
}

}  // namespace stemslam
