// A .stemslam file: a mark, a version, and sections that each have a name, a length and a CRC-32.
#include <utility>

#include "cloud/measured_cloud.hpp"
#include "geometry/cloud.hpp"
#include "saved/consistency.hpp"
#include "saved/members.hpp"
#include "support/crc32.hpp"

namespace stemslam {
namespace saved {
namespace {

constexpr std::string_view result_mark = "\x89STEMMAP";
constexpr std::uint32_t result_version = 1;
constexpr std::size_t most_section_bytes = std::size_t{1} << 30U;  // it must fit a browser's memory twice
constexpr std::size_t name_bytes = 4;

StoredFrame stored_frame(const Frame& frame) {
  StoredFrame stored{frame.number, frame.time, local_origin(frame.stems), {}, {}, frame.prior, frame.up, {}};
  stored.stems.reserve(frame.stems.size());
  for (const Vector3d& stem : frame.stems) stored.stems.emplace_back((stem - stored.origin).cast<float>());
  stored.dbh.assign(frame.dbh.begin(), frame.dbh.end());
  if (frame.scan) stored.scan = *frame.scan;
  return stored;
}

Frame restored_frame(const StoredFrame& stored) {
  Frame frame{stored.number, stored.time, {}, {stored.dbh.begin(), stored.dbh.end()}, stored.prior, stored.up};
  frame.stems.reserve(stored.stems.size());
  for (const Eigen::Vector3f& stem : stored.stems) frame.stems.emplace_back(stored.origin + stem.cast<double>());
  if (stored.scan) frame.scan = std::make_shared<const ScanMatch>(*stored.scan);
  return frame;
}

std::string run_bytes(const Run& run) {
  ArchiveWriter write;
  write(run, run.frames.size());
  for (const Frame& frame : run.frames) write(stored_frame(frame));
  return std::move(write.bytes);
}

void read_run_section(std::string_view bytes, Run& run) {
  ArchiveReader read(bytes);
  std::size_t frames = 0;
  read(run, frames);
  for (run.frames.clear(); frames > 0; --frames) {
    StoredFrame frame;
    read(frame);
    run.frames.push_back(restored_frame(frame));
  }
}

template <class Value>
std::string bytes_of(const Value& value) {
  ArchiveWriter write;
  write(value);
  return std::move(write.bytes);
}

void add_section(std::string& file, std::string_view name, std::string_view content) {
  if (content.size() > most_section_bytes) {
    throw InputError("the result is too large to save: the limit is 1 GiB of frames, or about 60 million detections");
  }
  file += name;
  store(file, static_cast<std::uint32_t>(content.size()));
  store(file, crc32_of(content, crc32_of(name)));
  file += content;
}

/// Gives false after the last section. One of an unknown name is skipped, so that later releases can add some.
bool read_section(ByteReader& file, SavedResult& result) {
  const std::string head(file.take_whole(name_bytes + 8, "the head of a section"));
  const std::string name = head.substr(0, name_bytes);
  const auto length = load<std::uint32_t>(head, name_bytes);
  if (length > most_section_bytes) throw Malformed("a section is longer than 1 GiB");
  const std::string_view content = file.take_whole(length, "a section");
  if (crc32_of(content, crc32_of(name)) != load<std::uint32_t>(head, name_bytes + 4))
    throw Malformed("a checksum is wrong");
  ArchiveReader read(content);
  if (name == "runs") read_run_section(content, result.run);
  if (name == "tree") read(result.map);
  if (name == "geor") read(result.placement);
  if (name == "chng") read(result.changes);
  if (name == "clou") result.map.cloud = open_cloud(content);
  return name != "end.";
}

}  // namespace
}  // namespace saved

std::string save_result(const Run& run, const MapResult& map, const Placement& placement,
                        const std::vector<TreeChange>& changes) {
  std::string file(saved::result_mark);
  store(file, saved::result_version);
  saved::add_section(file, "runs", saved::run_bytes(run));
  saved::add_section(file, "tree", saved::bytes_of(map));
  saved::add_section(file, "geor", saved::bytes_of(placement));
  if (!changes.empty()) saved::add_section(file, "chng", saved::bytes_of(changes));
  if (map.cloud) saved::add_section(file, "clou", save_cloud(*map.cloud));
  saved::add_section(file, "end.", {});
  return file;
}

bool is_saved_result(std::string_view start) { return start.starts_with(saved::result_mark); }

SavedResult open_result(Source source) {
  ByteReader file(std::move(source));
  if (!is_saved_result(file.take(saved::result_mark.size()))) file.fail("this is no saved result of stemslam");
  const auto version = load<std::uint32_t>(file.take_whole(4, "its version"), 0);
  if (version != saved::result_version) {
    file.fail("this saved result has version " + std::to_string(version) + ", and this release reads version " +
              std::to_string(saved::result_version) + "; a later release opens it, unless it is damaged");
  }
  try {
    SavedResult result;
    while (saved::read_section(file, result)) {
    }
    saved::check_consistency(result);
    return result;
  } catch (const saved::Malformed& fault) {
    file.fail(std::string("the saved result is damaged: ") + fault.what());
  }
}

}  // namespace stemslam
