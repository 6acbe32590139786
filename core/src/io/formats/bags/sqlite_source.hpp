// An SQLite database that is read through a Source, so that the core opens no file. For builds with SQLite only.
#pragma once

#include <sqlite3.h>

#include <exception>
#include <functional>
#include <memory>

#include "stemslam/io.hpp"

namespace stemslam {

class SqliteSource {
 public:
  /// `source` has `read_at`, and outlives this.
  explicit SqliteSource(const Source& source);
  SqliteSource(const SqliteSource&) = delete;
  SqliteSource& operator=(const SqliteSource&) = delete;
  ~SqliteSource();

  /// Throws Damage if the query fails, also after some rows, and passes on what the source throws.
  void for_each_row(const std::string& query, const std::function<void(sqlite3_stmt*)>& on_row);

  /// For the virtual file system (VFS). Returns an SQLite status.
  int read(std::uint64_t offset, std::span<char> buffer) noexcept;
  [[nodiscard]] std::uint64_t size() const { return size_; }

 private:
  void load_block(std::uint64_t offset);

  const Source& source_;
  std::uint64_t size_;
  std::string vfs_name_;
  sqlite3_vfs vfs_;
  sqlite3* database_ = nullptr;
  std::string block_;  ///< SQLite asks for 4 KiB at a time, and each call to a browser's file is slow
  std::uint64_t block_offset_ = 0;
  std::uint64_t steps_left_ = 0;
  std::exception_ptr failure_;
};

}  // namespace stemslam
