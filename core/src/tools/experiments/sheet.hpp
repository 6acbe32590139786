// The tables that the experiments write.
#pragma once

#include <string>
#include <vector>

namespace stemslam::experiments {

class Sheet {
 public:
  /// A name of ours, or a number: whole ones in full and others to four digits.
  struct Entry {
    Entry(const char* name) : text(name) {}  // NOLINT(google-explicit-constructor): rows are written as lists
    Entry(double number);                    // NOLINT(google-explicit-constructor)
    std::string text;
  };

  explicit Sheet(std::vector<Entry> header) : rows_{std::move(header)} {}

  void add(std::vector<Entry> row) { rows_.push_back(std::move(row)); }
  [[nodiscard]] std::string csv() const;
  [[nodiscard]] std::string markdown() const;

 private:
  std::vector<std::vector<Entry>> rows_;
};

}  // namespace stemslam::experiments
