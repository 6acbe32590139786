#include "command.hpp"
#include "console.hpp"
#include "frame_table.hpp"
#include "input/read_run.hpp"
#include "settings/fields.hpp"
#include "support/text.hpp"
#include "sweep_progress.hpp"
#include "track_flags.hpp"

namespace stemslam::cli {
namespace {

class DetectCommand : public Command {
 public:
  void declare(Options& options) override {
    options.arguments("SCAN", "Raw sweeps: cloud files, folders of them, a bag or a capture; or a registered cloud",
                      scans_);
    options.required(field("out", "The table of stems to write; - is standard output", out_));
    options.optional(field("imu", "An IMU table, time,wx,wy,wz,ax,ay,az", imu_.path));
    std::vector<Field> fields = fields_of(reading_);
    std::erase_if(fields, [](const Field& field) { return field.name == "detect" || field.name == "dbh_unit"; });
    options.group("Reading", fields);
  }

  int run() override {
    constexpr int millimetres = 3;
    protect_inputs(scans_, out_);
    protect_inputs({imu_.path}, out_);
    reading_.detect = Detection::always;
    std::vector<Source> sources = open_sources(scans_);
    FrameTable table(out_, true, millimetres);
    std::size_t sweeps = 0;
    std::uint64_t stems = 0;
    bool upright = true;
    const auto write = [&](const Frame& frame) {
      stems += frame.stems.size();
      upright = upright && (frame.stems.empty() || !frame.up || frame.up->z() > 0);
      table.add(frame);
    };
    const auto count = [&](std::size_t read, std::size_t expected) {
      sweeps = read;
      return show_sweeps(read, expected);
    };
    const Run remarks =
        read_frames(std::move(sources), write, reading_, {.progress = count}, imu_.files({}).files, nullptr);
    say_remarks(remarks.notes, remarks.warnings);
    if (stems == 0) {
      throw InputError("no stem was found in " + counted(sweeps, "sweep") +
                       "; if the points are not in metres, name their unit with --length-unit");
    }
    if (!upright) say_warning("the table is in the sensor's frame, whose z is not up: give --up when you map it");
    table.commit();
    say("found " + counted(stems, "stem") + " in " + counted(sweeps, "sweep"));
    return success;
  }

 private:
  std::vector<std::string> scans_;
  std::string out_;
  TrackFlags imu_;
  ReadSettings reading_;
};

const bool detect_registered =
    register_command<DetectCommand>("detect", "Find the stems in raw lidar sweeps", "sweeps/ --out frames.csv");

}  // namespace
}  // namespace stemslam::cli
