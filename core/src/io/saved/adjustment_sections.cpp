#include "saved/adjustment_sections.hpp"

#include "cloud/measured_cloud.hpp"
#include "saved/members.hpp"

namespace stemslam::saved {
namespace {

void pass_accuracy(auto& archive, auto& placement) {
  archive(placement.adjusted, placement.horizontal_accuracy, placement.vertical_accuracy);
  for (auto& residual : placement.residuals) archive(residual.sigma, residual.leave_one_out);
}

void pass_sigmas(auto& archive, auto& reference) {
  archive(reference.rigid);
  for (auto& point : reference.points) archive(point.sigma, point.height_sigma);
}

}  // namespace

std::string accuracy_bytes(const Placement& placement) {
  ArchiveWriter write;
  pass_accuracy(write, placement);
  return std::move(write.bytes);
}

void read_accuracy(std::string_view bytes, Placement& placement) {
  ArchiveReader read(bytes);
  pass_accuracy(read, placement);
}

std::string sigma_bytes(const Reference& reference) {
  ArchiveWriter write;
  pass_sigmas(write, reference);
  return std::move(write.bytes);
}

void read_sigmas(std::string_view bytes, std::optional<Reference>& reference) {
  if (!reference) throw Malformed("it has accuracies of no reference");
  ArchiveReader read(bytes);
  pass_sigmas(read, *reference);
}

std::string unadjusted_bytes(const Unadjusted& unadjusted) {
  std::string cloud;
  if (unadjusted.cloud) {
    MeasuredCloud bare = *unadjusted.cloud;
    bare.points = std::make_shared<const PointStore>();
    cloud = save_cloud(bare);
  }
  ArchiveWriter write;
  write(unadjusted.frames, unadjusted.trees, unadjusted.pieces, cloud);
  return std::move(write.bytes);
}

std::shared_ptr<const Unadjusted> read_unadjusted(std::string_view bytes, const MapResult& adjusted) {
  Unadjusted unadjusted;
  std::string cloud;
  ArchiveReader read(bytes);
  read(unadjusted.frames, unadjusted.trees, unadjusted.pieces, cloud);
  if (cloud.empty() == (adjusted.cloud != nullptr)) throw Malformed("only one of its two maps has a cloud");
  if (adjusted.cloud) {
    MeasuredCloud whole = *open_cloud(cloud);
    whole.points = adjusted.cloud->points;
    unadjusted.cloud = std::make_shared<const MeasuredCloud>(std::move(whole));
  }
  return std::make_shared<const Unadjusted>(std::move(unadjusted));
}

}  // namespace stemslam::saved
