#include <cmath>

#include "formats/archives/gzip.hpp"
#include "formats/archives/zip.hpp"
#include "formats/file_set.hpp"
#include "formats/formats.hpp"
#include "input/as_input.hpp"
#include "input/frame_router.hpp"
#include "link/stream_reader.hpp"
#include "stemslam/map.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

/// Archives stand for their content, unless other files come with them: then they are strays.
std::vector<Source> without_archives(std::vector<Source> sources) {
  const auto is_zip = [](const Source& source) { return extension_of(source.name) == "zip"; };
  if (!std::all_of(sources.begin(), sources.end(), is_zip)) return sources;
  std::vector<Source> entries;
  for (Source& archive : sources) {
    for (Source& entry : zip_entries(std::move(archive))) entries.push_back(std::move(entry));
  }
  return entries;
}

/// Reads the files in turn, and gives their frames numbers that rise through the run.
class RunReader {
 public:
  RunReader(const ReadSettings& settings, const SweepObserver& observer, bool live, std::function<void(Frame)> on_frame)
      : reading_(
            settings, live, [this](Frame frame, FrameOrigin origin) { take(std::move(frame), origin); },
            [this](Sweep sweep, FrameOrigin origin) { take(std::move(sweep), origin); }),
        observer_(observer),
        router_(reading_, observer, std::move(on_frame)),
        stream_(reading_) {}

  Run read(std::vector<Source> sources) {
    if (sources.empty()) throw InputError("there are no files to read");
    sources = without_archives(std::move(sources));
    select_frame_files(sources, reading_);
    count_bytes(sources);
    if (is_sensor_recording(sources)) {
      file_ = printable(sources.front().name);
      read_sensor_recording(std::move(sources), reading_);
    } else {
      const std::vector<NameStamp> stamps = stamps_in_names(sources);
      for (std::size_t at = 0; at < sources.size(); ++at) read_source(std::move(sources[at]), stamps[at]);
    }
    stream_.finish();
    if (points_ == 0) fail_for_no_points(files_);
    if (!empty_files_.empty()) {
      reading_.warn("found no stems in " + counted(empty_files_.size(), "file") + ": " + listed(empty_files_));
    }
    return router_.finish();
  }

 private:
  void read_source(Source source, const NameStamp& stamp) {
    ByteReader bytes = unpacked(ByteReader(std::move(source)));
    file_ = bytes.name();
    stamp_ = stamp;
    frames_of_file_ = 0;
    number_shift_ = 0;
    if (holds_packets(bytes)) return stream_.read(bytes);
    const std::uint64_t points_before = points_;
    read_file(std::move(bytes), reading_);
    if (points_ == points_before) empty_files_.push_back(file_);
    // An empty file among tables of several frames each stands for no frame in particular.
    if (frames_of_file_ == 0 && !long_files_) take(Frame(), {});
  }

  /// The share of the bytes that has been read tells how many sweeps to expect.
  void count_bytes(std::vector<Source>& sources) {
    files_ = sources.size();
    for (Source& source : sources) {
      total_bytes_ += source.size;
      source.read = [this, read = std::move(source.read)](std::span<char> buffer) {
        const std::size_t count = read(buffer);
        bytes_read_ += count;
        return count;
      };
      if (!source.read_at) continue;
      source.read_at = [this, read_at = std::move(source.read_at)](std::uint64_t offset, std::span<char> buffer) {
        const std::size_t count = read_at(offset, buffer);
        bytes_read_ += count;
        return count;
      };
    }
  }

  void report_progress() const {
    if (!observer_.progress || !router_.has_dense_points()) return;
    const double share = std::min(1.0, static_cast<double>(bytes_read_ + 1) / static_cast<double>(total_bytes_ + 1));
    const auto by_bytes = total_bytes_ == 0 ? 0 : static_cast<std::size_t>(static_cast<double>(taken_) / share);
    if (!observer_.progress(taken_, long_files_ || files_ == 1 ? by_bytes : std::max(files_, taken_)))
      throw Cancelled();
  }

  static std::size_t size_of(const Frame& frame) { return frame.stems.size(); }
  static std::size_t size_of(const Sweep& sweep) { return sweep.points.size(); }

  /// `Content` is a Frame or a Sweep.
  template <class Content>
  void take(Content frame, FrameOrigin origin) {
    points_ += size_of(frame);
    if (!origin.continued || reading_.settings().detect == Detection::never) {
      stamp(frame.number, frame.time, origin);
      ++taken_;
    }
    router_.push(std::move(frame), origin, file_);
    report_progress();
  }

  void stamp(std::int64_t& number, std::optional<double>& time, const FrameOrigin& origin) {
    if (origin.numbered) {
      follow_numbering(number);
    } else {
      number = last_number_ ? *last_number_ + 1 : 0;
      const bool by_name = frames_of_file_ == 0 && !long_files_ && !origin.sweep && stamp_.number > last_number_;
      if (by_name) number = *stamp_.number;
    }
    if (!time && frames_of_file_ == 0) time = stamp_.time;
    long_files_ = ++frames_of_file_ > 1 || long_files_;
    last_number_ = number;
    check_time(number, time);
  }

  /// Files that each count from the start are numbered on from the file before.
  void follow_numbering(std::int64_t& number) {
    if (last_number_ && number + number_shift_ <= *last_number_) {
      number_shift_ = *last_number_ + 1 - number;
      reading_.note("frame numbers start again in a later file or recording, so its frames are numbered on");
    }
    number += number_shift_;
    if (std::abs(static_cast<double>(number)) >= limits::frame_number) {
      throw InputError(file_ + ": the frame numbers grow beyond 15 digits");
    }
  }

  /// Stamps mix frame numbers with times if some frames lack theirs, so those take the time of the frame before.
  void check_time(std::int64_t number, std::optional<double>& time) {
    if (!time && last_time_) {
      reading_.warn("frames without a time are stamped just after the frame before them");
      time = *last_time_ + std::max(1e-6, std::abs(*last_time_) * 1e-15);
    } else if (time && last_time_ && *time <= *last_time_ && !times_fall_) {
      times_fall_ = true;
      reading_.warn(file_ + ": the time does not rise at frame " + std::to_string(number) +
                    ", so the trajectory's stamps will not either");
    }
    last_time_ = time;
  }

  [[noreturn]] void fail_for_no_points(std::size_t files) {
    const std::vector<std::string> warnings = reading_.remarks().warnings;
    throw InputError((files == 1
                          ? file_ + ": the file is empty or holds no stems"
                          : "all " + counted(files, "file") + " are empty or hold no stems: " + listed(empty_files_)) +
                     (warnings.empty() ? "" : " (" + joined(warnings, "; ") + ")"));
  }

  Reading reading_;
  const SweepObserver& observer_;
  FrameRouter router_;
  StreamReader stream_;
  std::string file_;
  NameStamp stamp_;
  std::uint64_t frames_of_file_ = 0;
  bool long_files_ = false;  ///< some file has held several frames
  std::int64_t number_shift_ = 0;
  std::optional<std::int64_t> last_number_;
  std::optional<double> last_time_;
  bool times_fall_ = false;
  std::uint64_t points_ = 0;
  std::vector<std::string> empty_files_;
  std::size_t files_ = 0;
  std::size_t taken_ = 0;  ///< frames or sweeps
  std::uint64_t total_bytes_ = 0;
  std::uint64_t bytes_read_ = 0;
};

}  // namespace

Run read_frames(std::vector<Source> sources, const std::function<void(Frame)>& on_frame, const ReadSettings& settings) {
  return read_frames(std::move(sources), on_frame, settings, {.threads = 1});
}

Run read_frames(std::vector<Source> sources, const std::function<void(Frame)>& on_frame, const ReadSettings& settings,
                const SweepObserver& observer) {
  if (auto saved = open_if_saved(sources)) {
    Run run = runs_of(*saved);
    for (Frame& frame : std::exchange(run.frames, {})) on_frame(std::move(frame));
    return run;
  }
  return RunReader(settings, observer, true, on_frame).read(std::move(sources));
}

Run read_run(std::vector<Source> sources, const ReadSettings& settings) {
  return read_run(std::move(sources), settings, {});
}

Run read_run(std::vector<Source> sources, const ReadSettings& settings, const SweepObserver& observer) {
  if (auto saved = open_if_saved(sources)) return runs_of(*saved);
  std::vector<Frame> frames;
  std::size_t detections = 0;
  const auto keep = [&](Frame frame) {
    detections += frame.stems.size();
    if (frames.size() == limits::frames || detections > limits::detections) {
      throw InputError("the run is longer than the limit of " + counted(limits::frames, "frame") + " or " +
                       counted(limits::detections, "detection") + "; thin it with `stemslam pack`, or split it");
    }
    frames.push_back(std::move(frame));
  };
  Run run = RunReader(settings, observer, false, keep).read(std::move(sources));
  run.frames = std::move(frames);
  return run;
}

}  // namespace stemslam
