#include "console.hpp"
#include "project_command.hpp"

namespace stemslam::cli {
namespace {

class SurveyCommand : public ProjectCommand {
 public:
  void declare(Options& options) override {
    declare_outputs(options);
    declare_inputs(options);
    std::vector<Field> placing{
        field("gnss", "A track: GPX, NMEA, RTKLIB .pos, a bag, or a table of time,x,y or time,lat,lon", gnss_.path),
        field("gnss_topic", "The NavSatFix topic of that bag, or else of the input", gnss_.topic),
        field("control", "Control points: tree,x,y or map_x,map_y,x,y", control_),
        field("stem_map", "Surveyed stems: x,y", stem_map_),
        field("crs",
              "The results' coordinate system: a code like EPSG:3067, WKT, a PROJ string or a .prj file. "
              "Degrees go to their UTM zone by default",
              crs_),
        field("rigid", "Only turn and shift the map; by default a track or control points also correct its drift",
              rigid_)};
    for (Field& offset : offsets_.fields()) placing.push_back(std::move(offset));
    options.group("Placing (by one reference at most)", placing);
    declare_field_work(options, true);
    declare_settings(options);
  }

  int run() override {
    protect(runs(), {gnss_.path, control_, stem_map_, crs_});
    // Faults in these show before the long work.
    const CoordinateSystem crs = named_crs();
    std::optional<Reference> reference = read_given_reference();
    if (reference) projected(*reference, crs);
    const auto apply_field_work = read_field_work();

    Project project = make(runs());
    if (!reference && (offsets_.any() || rigid_)) reference = project.reference();
    if (offsets_.any() && !(reference && reference->kind == ReferenceKind::track))
      throw InputError("--clock-offset and --antenna need --gnss");
    if (rigid_ && !reference) throw InputError("--rigid needs a reference: --gnss, --control or --stem-map");
    if (rigid_) reference->rigid = true;
    if (reference) project.set_placement({});
    if (!crs_.empty()) project.set_crs(crs);
    if (const Placement attempt = reference ? project.place(offsets_.over(*reference)) : Placement();
        reference && !attempt.placed) {
      say_messages(project.messages());
      say_verdict(project.map());
      say_messages(refusal_of(attempt));
      say("nothing is written");
      return no_match;
    }
    apply_field_work(project);
    deliver(project);
    return success;
  }

 private:
  [[nodiscard]] bool writes(Output::Set set) const override {
    return set == Output::Set::survey || set == Output::Set::hand_over || ProjectCommand::writes(set);
  }

  [[nodiscard]] CoordinateSystem named_crs() const {
    if (crs_.empty()) return {};
    std::error_code error;
    const bool file = std::filesystem::is_regular_file(crs_, error) || crs_.ends_with(".prj") || crs_.ends_with(".PRJ");
    return file ? read_coordinate_system(open_source(crs_)) : coordinate_system(crs_);
  }

  [[nodiscard]] std::optional<Reference> read_given_reference() const {
    if ((gnss_.given() ? 1 : 0) + (control_.empty() ? 0 : 1) + (stem_map_.empty() ? 0 : 1) > 1)
      throw InputError("give only one of --gnss, --control and --stem-map");
    if (!control_.empty()) return read_reference(ReferenceKind::control_points, {open_source(control_)});
    if (!stem_map_.empty()) return read_reference(ReferenceKind::stem_map, {open_source(stem_map_)});
    if (!gnss_.given()) return std::nullopt;
    std::vector<std::string> inputs;
    for (const RunPaths& run : runs()) inputs.insert(inputs.end(), run.inputs.begin(), run.inputs.end());
    return read_reference(ReferenceKind::track, gnss_.files(inputs), reading().topic);
  }

  TrackFlags gnss_;
  std::string control_;
  std::string stem_map_;
  std::string crs_;
  bool rigid_ = false;
  GivenFlags<Reference> offsets_;
};

const bool survey_registered =
    register_command<SurveyCommand>("survey", "Map a run, georeference it in a CRS, and export it with a stand table",
                                    "walk.bag --gnss track.gpx --out result");

}  // namespace
}  // namespace stemslam::cli
