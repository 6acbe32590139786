// Values to bytes and back. A struct takes part through its `members_of`, so one list serves both directions.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

#include "formats/binary.hpp"
#include "stemslam/names.hpp"

namespace stemslam::saved {

/// Bytes that pass their checksum and still make no sense.
struct Malformed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Finds the `members_of` in this namespace for types of another.
struct Stored {};

/// A std::size_t has 32 bits in WebAssembly, so every unsigned number is stored in 64.
template <class Number>
using StoredAs = std::conditional_t<std::is_same_v<Number, bool> || std::is_enum_v<Number>, std::uint8_t,
                                    std::conditional_t<std::is_unsigned_v<Number>, std::uint64_t, Number>>;

template <class Value>
concept Scalar = std::is_arithmetic_v<Value> || std::is_enum_v<Value>;

class ArchiveWriter {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (write(values), ...);
  }

  std::string bytes;

 private:
  template <class Value>
  void write(const Value& value) {
    if constexpr (Scalar<Value>) {
      store(bytes, static_cast<StoredAs<Value>>(value));
    } else {
      std::apply(std::ref(*this), members_of(Stored(), value));
    }
  }
  void write(const std::string& text) {
    write(text.size());
    bytes += text;
  }
  void write(const AttributeValue& value) {
    const auto* number = std::get_if<double>(&value);
    const auto* text = std::get_if<std::string>(&value);
    write(number != nullptr ? std::optional(*number) : std::nullopt);
    write(text != nullptr ? std::optional(*text) : std::nullopt);
  }
  void write(const Pose& pose) { write(Eigen::Matrix<double, 3, 4>(pose.affine())); }
  template <class Number, int Rows, int Columns>
  void write(const Eigen::Matrix<Number, Rows, Columns>& matrix) {
    for (int entry = 0; entry < Rows * Columns; ++entry) write(matrix.data()[entry]);
  }
  template <class Item>
  void write(const std::vector<Item>& items) {
    write(items.size());
    for (const Item& item : items) write(item);
  }
  template <class Item>
  void write(const std::optional<Item>& item) {
    write(item.has_value());
    if (item) write(*item);
  }
};

/// Throws Malformed. A list grows only with items that are there, whatever its count claims.
class ArchiveReader {
 public:
  explicit ArchiveReader(std::string_view bytes) : bytes_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (read(values), ...);
  }

 private:
  std::string_view take(std::size_t count) {
    if (count > bytes_.size()) throw Malformed("a section ends too early");
    const std::string_view taken = bytes_.substr(0, count);
    bytes_.remove_prefix(count);
    return taken;
  }

  template <class Value>
  void read(Value& value) {
    if constexpr (Scalar<Value>) {
      const auto stored = load<StoredAs<Value>>(take(sizeof(StoredAs<Value>)), 0);
      if constexpr (std::is_enum_v<Value>) {
        if (stored >= names_of(value).size()) throw Malformed("a kind or status is unknown");
      } else if constexpr (std::is_unsigned_v<Value>) {
        if (stored > std::uint64_t{std::numeric_limits<Value>::max()}) throw Malformed("a number is too large");
      }
      value = static_cast<Value>(stored);
    } else {
      std::apply(std::ref(*this), members_of(Stored(), value));
    }
  }
  void read(std::string& text) { text = take(next<std::size_t>()); }
  void read(AttributeValue& value) {
    if (const auto number = next<std::optional<double>>()) value = *number;
    if (auto text = next<std::optional<std::string>>()) value = std::move(*text);
  }
  void read(Pose& pose) {
    pose.setIdentity();
    pose.affine() = next<Eigen::Matrix<double, 3, 4>>();
  }
  template <class Number, int Rows, int Columns>
  void read(Eigen::Matrix<Number, Rows, Columns>& matrix) {
    for (int entry = 0; entry < Rows * Columns; ++entry) read(matrix.data()[entry]);
  }
  template <class Item>
  void read(std::vector<Item>& items) {
    items.clear();
    for (auto left = next<std::size_t>(); left > 0; --left) items.push_back(next<Item>());
  }
  template <class Item>
  void read(std::optional<Item>& item) {
    item = next<bool>() ? std::optional(next<Item>()) : std::nullopt;
  }

  template <class Value>
  Value next() {
    Value value{};
    read(value);
    return value;
  }

  std::string_view bytes_;
};

}  // namespace stemslam::saved
