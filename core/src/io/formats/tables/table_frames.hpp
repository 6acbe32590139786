#pragma once

#include <map>

#include "formats/tables/clock_faults.hpp"
#include "formats/tables/stem_columns.hpp"

namespace stemslam {

/// Gathers a table's rows into frames by their key, a frame number or a time, and emits the frames in order.
class TableFrames {
 public:
  TableFrames(const Table& table, const StemColumns& columns, Reading& reading);

  /// The frame that the table's current row belongs to.
  Frame& frame_of_row(double key) {
    if (current_ == nullptr || key != current_key_) turn_to(key);
    ++rows_;
    return *current_;
  }
  [[nodiscard]] std::uint64_t rows() const { return rows_; }
  void finish();

 private:
  void turn_to(double key);
  void sort_groups(std::span<RowGroup> groups);
  void merge_labelled_rows();
  void flush(std::optional<double> next_key);
  void emit_sorted(std::optional<double> next_key);
  void emit(Frame frame, std::optional<double> next_key);

  const Table& table_;
  Reading& reading_;
  std::optional<std::size_t> key_column_;
  bool by_time_;
  Declared declared_;
  std::vector<RowGroup> groups_;    ///< in the file's order, while that may tell of a clock that restarts
  std::map<double, Frame> sorted_;  ///< takes the rows directly once the table has proved to be shuffled
  std::size_t steps_back_ = 0;
  Frame* current_ = nullptr;
  double current_key_ = 0;
  std::optional<double> last_emitted_;
  std::uint64_t rows_ = 0;

  std::size_t stamps_emitted_ = 0;
  std::size_t last_size_ = 0;   ///< stems in recent frames
  std::optional<double> tick_;  ///< s, the least step between stamps so far
  bool rounded_ = false;
};

}  // namespace stemslam
