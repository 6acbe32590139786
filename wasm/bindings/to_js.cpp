#include "values.hpp"

namespace stemslam::bindings {

val flat_poses(std::span<const Pose> poses) {
  std::vector<double> flat;
  flat.reserve(poses.size() * PoseValues().size());
  for (const Pose& pose : poses) {
    const PoseValues values = values_of(pose);
    flat.insert(flat.end(), values.begin(), values.end());
  }
  return copy_of(flat);
}

val object(std::initializer_list<Member> members) {
  val result = val::object();
  for (const Member& member : members) {
    if (!member.value.isUndefined()) result.set(member.name, member.value);
  }
  return result;
}

val copy_of(std::string_view bytes) {
  const auto* first = reinterpret_cast<const unsigned char*>(bytes.data());
  return val(emscripten::typed_memory_view(bytes.size(), first)).call<val>("slice");
}

val to_js(const Eigen::Vector2d& vector) { return to_js(std::vector{vector.x(), vector.y()}); }

val to_js(const Eigen::Vector3d& vector) { return to_js(std::vector{vector.x(), vector.y(), vector.z()}); }

val to_js(const Pose& pose) {
  const auto [x, y, z, qx, qy, qz, qw] = values_of(pose);
  return object({{"translation", std::vector{x, y, z}}, {"quaternion", std::vector{qx, qy, qz, qw}}});
}

val to_js(const Stand& stand) {
  return object({{"spacing", stand.spacing},
                 {"shiftLimit", stand.shift_limit},
                 {"yawLimit", stand.yaw_limit},
                 {"tiltLimit", stand.tilt_limit},
                 {"range", stand.range},
                 {"viewAngle", stand.view_angle},
                 {"viewHeading", stand.view_heading},
                 {"up", stand.up},
                 {"planar", stand.planar},
                 {"spacingByRange", stand.spacing_by_range},
                 {"ringWidth", Stand::ring_width}});
}

val to_js(const Quality& quality) {
  return object({{"blur", quality.blur},
                 {"blur3d", quality.blur_3d},
                 {"dimension", quality.dimension},
                 {"dimension3d", quality.dimension_3d},
                 {"rmse", quality.rmse},
                 {"stepError", quality.step_error}});
}

val to_js(const Correction& correction) {
  return object({{"first", correction.first},
                 {"last", correction.last},
                 {"matcher", correction.matcher},
                 {"outcome", correction.outcome},
                 {"overlap", correction.overlap},
                 {"errorBefore", correction.error_before},
                 {"error", correction.error},
                 {"shift", correction.shift},
                 {"turn", correction.turn}});
}

val to_js(const StemSection& section) {
  return object({{"height", section.height},
                 {"offset", section.offset},
                 {"diameter", section.diameter},
                 {"uncertainty", section.uncertainty}});
}

val to_js(const StemMeasurement& stem) {
  return object({{"ground", stem.ground},
                 {"lean", stem.lean},
                 {"dbhUncertainty", stem.dbh_uncertainty},
                 {"stemCurve", stem.stem_curve}});
}

val to_js(const Tree& tree) {
  return object({{"id", tree.id},
                 {"position", tree.position},
                 {"observations", tree.observations},
                 {"rmse", tree.rmse},
                 {"dbh", tree.dbh},
                 {"piece", tree.piece},
                 {"confidence", tree.confidence},
                 {"felledFrame", tree.felled_frame},
                 {"counted", tree.counted},
                 {"measured", tree.measured},
                 {"height", tree.height},
                 {"heightSource", tree.height ? to_js(tree.height_source) : val::undefined()},
                 {"volume", tree.volume},
                 {"volumeUncertainty", tree.volume_uncertainty},
                 {"horizontalAccuracy", tree.horizontal_accuracy},
                 {"verticalAccuracy", tree.vertical_accuracy},
                 {"species", tree.species.empty() ? val::undefined() : val(tree.species)},
                 {"note", tree.note.empty() ? val::undefined() : val(tree.note)},
                 {"fieldId", tree.field_id.empty() ? val::undefined() : val(tree.field_id)},
                 {"flags", tree.measured || !tree.flags.empty() ? to_js(tree.flags) : val::undefined()}});
}

val to_js(const TreeChange& change) {
  return object({{"status", change.status},
                 {"dbhBefore", change.dbh_before},
                 {"dbhAfter", change.dbh_after},
                 {"incrementUncertainty", change.increment_uncertainty}});
}

val to_js(const Doubt& doubt) {
  return object({{"first", doubt.first}, {"last", doubt.last}, {"reason", doubt.reason}});
}

val to_js(const StageReport& report) {
  return object({{"stage", report.stage},
                 {"quality", report.quality},
                 {"clusterRmse", report.cluster_rmse},
                 {"seconds", report.seconds}});
}

val to_js(const MapState& state) {
  return object({{"stage", state.stage},
                 {"stand", *state.stand},
                 {"poses", flat_poses(state.map_from_sensor)},
                 {"pieceOfFrame", copy_of(std::vector(state.piece_of_frame.begin(), state.piece_of_frame.end()))},
                 {"peaks", view_of(state.peaks).call<val>("slice")},
                 {"quality", state.quality},
                 {"correction", state.correction != nullptr ? to_js(*state.correction) : val::undefined()}});
}

val map_result(const Run& run, const MapResult& result) {
  std::vector<Pose> poses;
  std::vector<int> pieces;
  std::vector<std::size_t> dropped;
  for (const FrameResult& frame : result.frames) {
    if (frame.dropped) dropped.push_back(poses.size());
    poses.push_back(frame.map_from_sensor);
    pieces.push_back(frame.piece);
  }
  return object({{"verdict", result.verdict},
                 {"doubts", result.doubts},
                 {"pieces", result.pieces},
                 {"trees", result.trees},
                 {"poses", flat_poses(poses)},
                 {"pieceOfFrame", copy_of(pieces)},
                 {"treeOfDetection", copy_of(result.tree_of_detection)},
                 {"droppedFrames", dropped},
                 {"stand", result.stand},
                 {"horizontalNoise", result.horizontal_noise},
                 {"verticalNoise", result.vertical_noise},
                 {"stages", result.stages},
                 {"notes", result.notes},
                 {"warnings", result.warnings},
                 {"seconds", result.seconds},
                 {"drift", object({{"horizontal", result.drift.horizontal}, {"vertical", result.drift.vertical}})},
                 {"runStarts", run.run_starts},
                 {"registered", run.registered},
                 {"crs", run.crs},
                 {"hasCloud", result.cloud != nullptr}});
}

val to_js(const Frame& frame) {
  val plain = object({{"stems", view_of(frame.stems).call<val>("slice")},
                      {"dbh", copy_of(frame.dbh)},
                      {"number", frame.number},
                      {"time", frame.time},
                      {"up", frame.up}});
  if (!frame.scan) return plain;
  const auto& information = frame.scan->information;
  const std::vector<double> entries(information.data(), information.data() + information.size());
  plain.set("scan", object({{"pose", frame.scan->odometry_from_sensor},
                            {"piece", frame.scan->piece},
                            {"matched", frame.scan->matched},
                            {"information", copy_of(entries)}}));
  return plain;
}

val to_js(const OdometryStep& step) {
  return object({{"pose", step.map_from_sensor},
                 {"status", step.status},
                 {"piece", step.piece},
                 {"inliers", step.inliers},
                 {"overlap", step.overlap},
                 {"error", step.error}});
}

val to_js(const Location& location) {
  return object({{"status", location.status},
                 {"pose", location.map_from_sensor},
                 {"inliers", location.inliers},
                 {"error", location.error}});
}

val to_js(const Match& match) {
  return object({{"matched", match.matched},
                 {"pose", match.target_from_source},
                 {"error", match.error},
                 {"overlap", match.overlap},
                 {"inliers", match.inliers},
                 {"cells", match.cells},
                 {"boundsClosed", match.bounds_closed},
                 {"centre", match.centre},
                 {"shift", match.shift}});
}

val to_js(const Field& field) {
  return object(
      {{"name", field.name},
       {"help", field.help},
       {"numeric", field.kind == Field::Kind::number},
       {"choices", field.kind == Field::Kind::flag ? std::vector<std::string>{"false", "true"} : field.choices},
       {"usual", field.get()}});
}

val to_js(const Topic& topic) { return object({{"name", topic.name}, {"type", topic.type}, {"use", topic.use}}); }

val to_js(const NamedSetting& setting) { return object({{"name", setting.name}, {"value", setting.value}}); }

val to_js(const Message& message) {
  return object(
      {{"code", message.code}, {"text", message.text()}, {"parts", message.parts}, {"settings", message.settings}});
}

val detections_of(const Run& run) {
  std::vector<std::uint32_t> starts{0};
  std::vector<double> numbers;
  for (const Frame& frame : run.frames) {
    starts.push_back(starts.back() + frame.stems.size());
    numbers.push_back(static_cast<double>(frame.number));
  }
  const val stems = val::global("Float64Array").new_(3 * starts.back());
  for (std::size_t at = 0; at < run.frames.size(); ++at)
    stems.call<void>("set", view_of(run.frames[at].stems), 3 * starts[at]);
  return object({{"stems", stems}, {"starts", copy_of(starts)}, {"numbers", copy_of(numbers)}});
}

val located_run(std::span<const LocatedFrame> frames) {
  std::vector<LocationStatus> statuses;
  std::vector<Pose> poses;
  for (const LocatedFrame& frame : frames) {
    statuses.push_back(frame.location.status);
    poses.push_back(frame.location.map_from_sensor);
  }
  return object({{"statuses", statuses}, {"poses", flat_poses(poses)}, {"tum", copy_of(trajectory_tum(frames))}});
}

val guarded(const std::function<val()>& work) {
  try {
    return object({{"value", work()}});
  } catch (const TopicError& error) {
    return object({{"failure", message_of(error)}, {"wanted", error.wanted()}, {"topics", error.topics()}});
  } catch (const std::exception& error) {
    return object({{"failure", message_of(error)}});
  }
}

}  // namespace stemslam::bindings
