#include "stemslam/project.hpp"

#include <algorithm>
#include <utility>

#include "crs/crs.hpp"
#include "input/as_input.hpp"
#include "input/read_run.hpp"
#include "inventory/stand_table.hpp"
#include "outputs/outputs.hpp"
#include "pipeline/together.hpp"
#include "project/placing.hpp"
#include "project/summary.hpp"
#include "saved/result_file.hpp"
#include "stemslam/fields.hpp"
#include "support/text.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {
namespace {

/// Whether two settings give the same map.
bool map_alike(Settings a, Settings b) {
  a.threads = b.threads;
  a.min_dbh = b.min_dbh;
  return fields_to_json(fields_of(a)) == fields_to_json(fields_of(b));
}

/// Throws InputError for a value that its field would refuse.
template <class Options>
void check_fields(Options options) {
  for (const Field& one : fields_of(options)) one.set(one.get());
}

Part read_part(Input input, const SweepObserver& observer) {
  std::optional<ProjectData> saved = open_if_saved(input.files);
  if (!saved) return {std::make_shared<const Run>(read_input(std::move(input), observer))};
  if (!input.imu.empty() || !input.poses.files.empty())
    throw InputError("a saved result holds no raw sweeps, which --imu and --poses need; give the recording itself");
  if (!input.odometry.files.empty()) {
    Run run = *saved->run;
    add_odometry(run, std::move(input.odometry), input.reading.topic);
    saved->run = std::make_shared<const Run>(std::move(run));
  }
  const auto mapped = std::make_shared<const ProjectData>(std::move(*saved));
  return {mapped->run, mapped};
}

}  // namespace

struct Project::State {
  /// What waits for `update`.
  struct Pending {
    std::vector<Part> parts;
    bool replaces_runs = false;
    std::optional<std::size_t> first_after;
    std::optional<Settings> settings;
    std::optional<ReadSettings> reading;
    bool maps_again = false;
  };

  [[nodiscard]] ProjectData& mapped() {
    if (!data.run) throw InputError("the project has no map yet");
    return data;
  }

  [[nodiscard]] bool keeps_runs() const { return data.run && !pending.replaces_runs; }

  [[nodiscard]] std::size_t frame_count() const {
    std::size_t count = keeps_runs() ? data.run->frames.size() : 0;
    for (const Part& part : pending.parts) count += part.run->frames.size();
    return count;
  }

  std::vector<Message> add(Part part, const ReadSettings& reading, bool has_odometry) {
    std::vector<Message> remarks = remarks_of(part.run->notes, part.run->warnings);
    if (part.mapped && !data.run && pending.parts.empty()) {
      data = *part.mapped;
      pending = {};
      pending.maps_again = has_odometry;
      return remarks;
    }
    if (!part.mapped) pending.reading = reading;
    pending.parts.push_back(std::move(part));
    return remarks;
  }

  ProjectData data;
  Pending pending;
};

Project::Project() : state_(std::make_unique<State>()) {}
Project::Project(const Project& other) : state_(std::make_unique<State>(*other.state_)) {}
Project::~Project() = default;

Project& Project::operator=(const Project& other) {
  if (this != &other) state_ = std::make_unique<State>(*other.state_);
  return *this;
}

Project Project::open(Source saved) {
  Project project;
  project.state_->data = open_project(std::move(saved));
  return project;
}

std::vector<Message> Project::add_run(Input input, const SweepObserver& observer) {
  const ReadSettings reading = input.reading;
  const bool has_odometry = !input.odometry.files.empty();
  return state_->add(read_part(std::move(input), observer), reading, has_odometry);
}

void Project::add_run(std::shared_ptr<const Run> run) {
  if (!run) throw InputError("there is no run to add");
  state_->pending.parts.push_back({std::move(run)});
}

std::vector<Message> Project::add_stem_map(Input input, const SweepObserver& observer) {
  const ReadSettings reading = input.reading;
  const std::string name = input.files.empty() ? "" : printable(input.files.front().name);
  Part part = read_part(std::move(input), observer);
  if (!part.mapped) {
    require_stem_map(*part.run, name);
    Run list = *part.run;
    list.registered = true;
    part.run = std::make_shared<const Run>(std::move(list));
  }
  return state_->add(std::move(part), reading, false);
}

void Project::start_later_visit() {
  if (state_->frame_count() == 0) throw InputError("a comparison needs an earlier visit first");
  state_->pending.first_after = state_->frame_count();
}

void Project::clear_runs() {
  State::Pending& pending = state_->pending;
  pending.parts.clear();
  pending.first_after.reset();
  pending.replaces_runs = true;
}

const Settings& Project::settings() const {
  return state_->pending.settings ? *state_->pending.settings : state_->data.map.settings;
}

void Project::set_settings(const Settings& settings) {
  check_fields(settings);
  ProjectData& data = state_->data;
  if (data.run && !map_alike(settings, data.map.settings)) {
    state_->pending.settings = settings;
    return;
  }
  const bool recounts = data.run && settings.min_dbh != data.map.settings.min_dbh;
  data.map.settings = settings;
  state_->pending.settings.reset();
  if (recounts) mark_counted(*data.run, data.map);
}

const ReadSettings& Project::read_settings() const { return state_->data.decisions.reading; }

bool Project::is_stale() const {
  const State::Pending& pending = state_->pending;
  return !pending.parts.empty() || pending.replaces_runs || pending.first_after || pending.settings ||
         pending.maps_again;
}

void Project::map_again() { state_->pending.maps_again = true; }

void Project::update(const Observer& observer) {
  if (!is_stale()) return;
  const bool keeps_runs = state_->keeps_runs();
  const std::size_t frames = state_->frame_count();
  const auto earlier = std::make_shared<const ProjectData>(state_->data);
  State::Pending pending = std::exchange(state_->pending, {});
  std::vector<Part>& parts = pending.parts;
  if (keeps_runs) parts.insert(parts.begin(), {earlier->run, earlier});
  if (parts.empty()) throw InputError("the project has no input");
  // A comparison stays one: a run that is added joins its later visit.
  const std::size_t first_after =
      pending.first_after.value_or(parts.front().mapped ? parts.front().mapped->decisions.first_after : 0);
  if (first_after >= frames && first_after > 0) throw InputError("a comparison needs a later visit");

  ProjectData made = map_together(parts, first_after, pending.settings.value_or(earlier->map.settings), observer);
  made.decisions.reading = pending.reading.value_or(earlier->decisions.reading);
  made.decisions.crs = earlier->decisions.crs;
  made.decisions.limits = earlier->decisions.limits;
  if (earlier->run) carry_places(*earlier, 0, made);
  // Where the runs were replaced, the project's own placement stands, even if that is none.
  std::size_t first_frame = 0;
  for (const Part& part : parts) {
    if (part.mapped && part.mapped != earlier && !pending.replaces_runs) carry_places(*part.mapped, first_frame, made);
    first_frame += part.run->frames.size();
  }
  state_->data = std::move(made);
}

Placement Project::place(const Reference& reference) { return place_project(state_->mapped(), reference); }

void Project::set_placement(const Placement& placement) { take_placement(state_->mapped(), placement); }

void Project::set_crs(const CoordinateSystem& system) {
  ProjectData changed = state_->data;
  const CoordinateSystem before = std::exchange(changed.decisions.crs, system);
  const bool differs = before.name != system.name || before.epsg != system.epsg || before.wkt != system.wkt;
  if (const std::optional<Reference> reference = changed.decisions.reference; reference && differs) {
    if (reference->geographic) {
      const Placement attempt = place_project(changed, *reference);
      if (!attempt.placed) throw InputError("in " + in_quotes(system.name) + ", " + attempt.refusal);
    } else {
      changed.placement.crs = projected(*reference, system).crs;
    }
  }
  state_->data = std::move(changed);
}

void Project::set_limits(const ThinningLimits& limits) {
  check_fields(limits);
  state_->data.decisions.limits = limits;
}

void Project::locate(Input input, const LocateOptions& options, const SweepObserver& observer) {
  ProjectData& data = state_->mapped();
  const Part part = read_part(std::move(input), observer);
  data.decisions.located = locate_run(standing_stems(data), *part.run, options);
}

const Run& Project::run() const { return *state_->mapped().run; }
const MapResult& Project::map() const { return state_->mapped().map; }
const std::vector<TreeChange>& Project::changes() const { return state_->data.changes; }
const std::optional<Reference>& Project::reference() const { return state_->data.decisions.reference; }
Placement Project::placement() const { return labelled_placement(state_->data); }
const CoordinateSystem& Project::named_crs() const { return state_->data.decisions.crs; }
CoordinateSystem Project::crs() const { return crs_of(state_->mapped()); }
const ThinningLimits& Project::limits() const { return state_->data.decisions.limits; }
const std::vector<LocatedFrame>& Project::located() const { return state_->data.decisions.located; }

std::vector<Attribute> Project::trees() const { return tree_attributes(run(), map(), state_->data.placement); }
Inventory Project::inventory() const { return take_inventory(run(), map(), state_->data.placement); }

std::optional<ThinningReport> Project::thinning() const {
  if (!has_thinning(state_->mapped())) return std::nullopt;
  return report_thinning(run(), map(), state_->data.placement, limits());
}

std::vector<Message> Project::messages() const { return messages_of(state_->mapped()); }
std::vector<Output> Project::outputs() const { return outputs_of(state_->mapped()); }
void Project::write(const std::string& name, std::ostream& out) const { write_output(state_->mapped(), name, out); }

}  // namespace stemslam
