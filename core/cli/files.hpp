// The program's files. Every failure is an InputError that names the path and the cause.
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "stemslam/io.hpp"

namespace stemslam::cli {

/// "-" is standard input. A file is open only while it is read.
Source open_source(const std::string& path);

/// Like `open_source`, with all the files in each folder and its subfolders.
std::vector<Source> open_sources(const std::vector<std::string>& paths);

/// Whether a path, unlike a pipe or "-", can be read or written a second time.
bool is_stored(const std::string& path);

/// A file that appears whole or not at all: until `commit` it has a temporary name, and an earlier file stays.
/// "-" is standard output, which like a pipe or a device gets each write at once.
class OutputFile {
 public:
  enum class Mode {
    atomic,
    live,  ///< written in place, for a recording whose every packet should survive a power cut
  };

  explicit OutputFile(std::filesystem::path path, Mode mode = Mode::atomic);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;
  int descriptor_ = -1;
};

void write_file(const std::filesystem::path& path, std::string_view content);

/// Creates the folder, to fail before long work rather than after it.
void make_folder(const std::filesystem::path& folder);

/// Writes (name, content) pairs into the folder. No earlier file is replaced until all of them are written.
void write_files(const std::filesystem::path& folder, const std::vector<std::pair<std::string, std::string>>& files);

}  // namespace stemslam::cli
