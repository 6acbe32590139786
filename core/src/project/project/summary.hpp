// What there is to say about a project.
#pragma once

#include "run/decisions.hpp"
#include "stemslam/message.hpp"

namespace stemslam {

std::vector<Message> remarks_of(const std::vector<std::string>& notes, const std::vector<std::string>& warnings);
std::vector<Message> messages_of(const ProjectData& project);

}  // namespace stemslam
