// The sections that hold an adjustment. Each is read after the section that it adds to. The readers throw Malformed.
#pragma once

#include "run/decisions.hpp"

namespace stemslam::saved {

/// What a Placement and a Reference have gained since their own sections were fixed.
std::string accuracy_bytes(const Placement& placement);
void read_accuracy(std::string_view bytes, Placement& placement);
std::string sigma_bytes(const Reference& reference);
void read_sigmas(std::string_view bytes, std::optional<Reference>& reference);

/// Without the points, which the adjusted map has.
std::string unadjusted_bytes(const Unadjusted& unadjusted);
std::shared_ptr<const Unadjusted> read_unadjusted(std::string_view bytes, const MapResult& adjusted);

}  // namespace stemslam::saved
