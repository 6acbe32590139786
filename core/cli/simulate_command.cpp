#include <array>

#include "command.hpp"
#include "console.hpp"
#include "frame_table.hpp"
#include "geometry/poses.hpp"
#include "settings/fields.hpp"
#include "simulation/samples.hpp"
#include "simulation/scan_simulator.hpp"
#include "simulation/sweep.hpp"
#include "support/text.hpp"

namespace stemslam {

enum class Beams { none, sixteen, sixty_four };

constexpr auto names_of(Beams /*tag*/) { return std::array{"none", "16", "64"}; }
constexpr auto names_of(ScanPattern /*tag*/) { return std::array{"spinning", "rosette", "dome"}; }
constexpr auto names_of(Planting /*tag*/) { return std::array{"natural", "clustered", "rows"}; }
constexpr auto names_of(Route /*tag*/) { return std::array{"strip", "loop"}; }
constexpr auto names_of(Gait /*tag*/) { return std::array{"harvester", "steady", "walker"}; }

namespace cli {
namespace {

std::string truth_trees_csv(const std::vector<TrueStem>& stems) {
  constexpr int decimals = 4;
  std::string text = "id,x,y,z,observations,dbh\n";
  for (std::size_t id = 0; id < stems.size(); ++id) {
    text += std::to_string(id);
    for (const double coordinate : stems[id].position) append_fixed(text += ',', coordinate, decimals);
    text += ',' + std::to_string(stems[id].observations) + ',';
    append_fixed(text, stems[id].dbh, decimals);
    text += '\n';
  }
  return text;
}

void write_pose(OutputFile& file, double stamp, const Pose& pose) {
  std::string line;
  append_tum_line(line, stamp, pose);
  file.write(line);
}

class SimulateCommand : public Command {
 public:
  void declare(Options& options) override {
    SimulationSettings& s = settings_;
    options.required(field("out", "Folder for frames.csv and the truth", out_));
    options.optional(field("seed", "The same seed and flags give the same files", s.seed));
    options.optional(field("frames", "Number of frames", s.frames));
    options.optional(field("beams", "Also ray-cast sweeps of a lidar with this many beams into sweeps/", beams_));
    options.optional(field("decimals", "Decimals of a metre in frames.csv", decimals_, {1, 9}));
    options.group(
        "Stand",
        {field("planting", "How the stems stand", s.planting), field("density", "Stems a hectare", s.density),
         field("undergrowth", "Bushes a hectare", s.undergrowth), field("relief", "Height of the hills, m", s.relief),
         field("slope", "Slope of the site, degrees", s.slope),
         field("felled", "Share of the stems within 9 m that are cut on the way", s.felled)});
    options.group("Drive", {field("route", "An open strip or a closed loop", s.route),
                            field("gait", "Work cycles, a constant speed, or a handheld sensor", s.gait),
                            field("length", "Length of the route, m", s.length),
                            field("jumps", "Unannounced moves between two frames", s.jumps),
                            field("jump_length", "Length of each jump, m", s.jump_length),
                            field("wheel_odometry", "Also write odometry.tum", s.wheel_odometry),
                            field("wheel_noise", "Its error after one metre, m", s.wheel_noise)});
    options.group("Sensor",
                  {field("view", "Opening of the view cone, degrees", s.view), field("range", "Range, m", s.range),
                   field("detection", "Chance to detect an unhidden stem nearby", s.detection),
                   field("noise", "Noise on each horizontal axis at half the range, m", s.noise),
                   field("height_noise", "Vertical noise at half the range, m", s.height_noise),
                   field("clutter", "False detections for each true one", s.clutter),
                   field("no_diameters", "Leave out the dbh column", no_diameters_),
                   field("planar", "Flat ground, a level sensor and z = 0", s.planar),
                   field("sparse_frames", "Share of the frames with one to three detections", s.sparse_frames),
                   field("blockages", "Stretches with a blocked view", s.blockages),
                   field("blockage_frames", "Frames in each of them", s.blockage_frames),
                   field("pure_noise", "Make every detection clutter", s.pure_noise)});
    declare_raw(options);
  }

  int run() override { return raw_ ? write_raw_recording() : write_frames(); }

 private:
  void declare_raw(Options& options) {
    ScanSettings& s = scan_;
    options.group(
        "Raw recording",
        {field("raw", "Write sweeps with motion and point times, and imu.csv, in place of frames.csv", raw_),
         field("pattern", "How the lidar steers its beams", s.pattern), field("rays", "Rays in a sweep", s.rays),
         field("vertical_view", "From the lowest beam to the highest, degrees", s.vertical_view),
         field("divergence", "Opening of a beam, rad", s.divergence),
         field("mount_roll", "Roll of the sensor on its carrier, degrees", s.mount_roll),
         field("mount_pitch", "Its pitch, degrees down", s.mount_pitch),
         field("mount_yaw", "Its yaw, degrees", s.mount_yaw),
         field("carrier", "Put the person or the machine in view", s.carrier),
         field("shake", "Jolts of the sensor at 2 to 6 Hz, degrees", s.shake),
         field("no_point_times", "Leave out the time field", no_point_times_),
         field("branch_height", "Height of the lowest branches, m", s.branch_height),
         field("crown_height", "Height at which the foliage starts, m", s.crown_height),
         field("ovality", "Largest difference of a stem's widths, as a share of its DBH", s.ovality),
         field("crook", "Largest winding of a stem, m", s.crook),
         field("hummocks", "Height of the bumps in the ground, m", s.hummocks),
         field("clearing_start", "Where along x a band without plants starts, m", s.clearing_start),
         field("clearing_length", "Its length, m", s.clearing_length)});
  }

  /// The flags of the stand and the route serve both kinds of simulation.
  [[nodiscard]] ScanSettings scan_settings() const {
    ScanSettings scan = scan_;
    scan.seed = settings_.seed;
    scan.sweeps = settings_.frames;
    scan.planting = settings_.planting;
    scan.density = settings_.density;
    scan.undergrowth = settings_.undergrowth;
    scan.relief = settings_.relief;
    scan.slope = settings_.slope;
    scan.route = settings_.route;
    scan.gait = settings_.gait;
    scan.speed = settings_.length / (ScanSettings::period * static_cast<double>(settings_.frames));
    scan.range = settings_.range;
    scan.beams = beams_ == Beams::sixty_four ? lidar_64.beams : lidar_16.beams;
    scan.point_times = !no_point_times_;
    return scan;
  }

  [[nodiscard]] int write_raw_recording() const {
    ScanSimulator simulator(scan_settings());
    const std::filesystem::path out = out_;
    OutputFile poses(out / "truth.tum");
    OutputFile imu(out / "imu.csv");
    imu.write(imu_header);
    for (std::int64_t number = 0; number < settings_.frames; ++number) {
      imu.write(imu_rows(simulator.imu_samples(number)));
      show_progress("simulating sweep " + std::to_string(number));
      const Sweep sweep = simulator.sweep(number);
      write_file(out / "sweeps" / sweep_file_name(number), binary_pcd(sweep));
      write_pose(poses, first_sweep_stamp + *sweep.time, simulator.world_from_sensor(*sweep.time));
    }
    write_file(out / "truth_trees.csv", truth_trees_csv(simulator.stems()));
    poses.commit();
    imu.commit();
    warn_of_leftovers();
    say("simulated " + counted(settings_.frames, "sweep") + " of " + counted(simulator.stems().size(), "stem") +
        " in " + out_);
    return success;
  }

  int write_frames() {
    settings_.diameters = !no_diameters_;
    Simulator simulator(settings_);
    const std::filesystem::path out = out_;
    FrameTable frames(out / "frames.csv", settings_.diameters, decimals_);
    OutputFile poses(out / "truth.tum");
    OutputFile ids(out / "truth_ids.txt");
    std::optional<OutputFile> wheels;
    if (settings_.wheel_odometry) wheels.emplace(out / "odometry.tum");
    StemLedger ledger(settings_);
    while (!simulator.done()) {
      const SimulatedFrame made = simulator.next();
      show_progress("simulating frame " + std::to_string(made.frame.number));
      frames.add(made.frame);
      write_pose(poses, made.frame.stamp(), made.world_from_sensor);
      if (wheels && made.frame.prior) write_pose(*wheels, made.frame.stamp(), made.frame.prior->odometry_from_sensor);
      // An id for each row of frames.csv, where an empty frame has one row.
      std::string lines = made.sources.empty() ? std::to_string(Simulation::clutter) + '\n' : "";
      for (const auto& source : made.sources) lines += std::to_string(ledger.record(source)) + '\n';
      ids.write(lines);
      if (beams_ != Beams::none) write_sweep(simulator, made);
    }
    write_file(out / "truth_trees.csv", truth_trees_csv(ledger.stems()));
    frames.commit();
    poses.commit();
    ids.commit();
    if (wheels) wheels->commit();
    warn_of_leftovers();
    say("simulated " + counted(settings_.frames, "frame") + " of " + counted(ledger.stems().size(), "stem") + " in " +
        out_);
    return success;
  }

  [[nodiscard]] std::filesystem::path sweep_path(std::int64_t frame) const {
    constexpr std::size_t digits = 7;
    const std::string number = std::to_string(frame);
    return std::filesystem::path(out_) / "sweeps" /
           (std::string(digits - std::min(digits, number.size()), '0') + number + ".pcd");
  }

  void write_sweep(const Simulator& simulator, const SimulatedFrame& made) const {
    StillSweep sweep = cast_sweep(simulator, made, beams_ == Beams::sixteen ? lidar_16 : lidar_64);
    write_file(sweep_path(made.frame.number), binary_pcd({made.frame.number, {}, std::move(sweep.points), {}}));
  }

  void warn_of_leftovers() const {
    const auto warn = [](const std::filesystem::path& path) {
      std::error_code unreadable;
      if (std::filesystem::exists(path, unreadable)) say_warning(path.string() + " is left from an earlier run");
    };
    const std::filesystem::path out = out_;
    warn(sweep_path(raw_ || beams_ == Beams::none ? 0 : settings_.frames));
    warn(out / "sweeps" / sweep_file_name(raw_ ? settings_.frames : 0));
    warn(out / (raw_ ? "frames.csv" : "imu.csv"));
    if (raw_ || !settings_.wheel_odometry) warn(out / "odometry.tum");
  }

  SimulationSettings settings_;
  ScanSettings scan_;
  std::string out_;
  Beams beams_ = Beams::none;
  int decimals_ = 3;
  bool no_diameters_ = false;
  bool raw_ = false;
  bool no_point_times_ = false;
};

const bool simulate_registered = register_command<SimulateCommand>(
    "simulate", "Make a simulated drive with its ground truth", "--raw --frames 300 --length 40 --out drive");

}  // namespace
}  // namespace cli
}  // namespace stemslam
