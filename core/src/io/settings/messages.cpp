// The released structs, the errors and the saved files hold a message as one text, which names settings by their flags.
// This is the only place that reads those flags.
#include <algorithm>
#include <new>
#include <stdexcept>

#include "stemslam/fields.hpp"
#include "stemslam/map.hpp"
#include "stemslam/message.hpp"

namespace stemslam {
namespace {

/// The length of the word of small letters and hyphens that `text` starts with.
std::size_t word_length(std::string_view text) {
  return std::min(text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-"), text.size());
}

/// Not in a user's quoted text, nor in the command of another program.
bool starts_flag(std::string_view text, std::size_t at) {
  const std::string_view before = text.substr(0, at);
  const auto is_within = [&](char mark) { return std::count(before.begin(), before.end(), mark) % 2 == 1; };
  return (at == 0 || before.ends_with(' ') || before.ends_with('(')) && word_length(text.substr(at)) > 2 &&
         text[at + 2] != '-' && !is_within('"') && !is_within('`');
}

bool is_choice_of(const std::string& name, std::string_view value) {
  Settings mapping;
  ReadSettings reading;
  for (const std::vector<Field>& fields : {fields_of(mapping), fields_of(reading)}) {
    for (const Field& one : fields) {
      if (one.name == name) return std::count(one.choices.begin(), one.choices.end(), value) > 0;
    }
  }
  return false;
}

std::string flag_of(const NamedSetting& setting) {
  std::string flag = "--" + setting.name;
  std::replace(flag.begin(), flag.end(), '_', '-');
  return setting.value.empty() ? flag : flag + ' ' + setting.value;
}

}  // namespace

std::string Message::text(const std::function<std::string(const NamedSetting&)>& spell) const {
  std::string whole;
  for (std::size_t at = 0; at < parts.size(); ++at) {
    whole += parts[at];
    if (at < settings.size()) whole += spell ? spell(settings[at]) : flag_of(settings[at]);
  }
  return whole;
}

Message message_of(MessageCode code, const std::string& text) {
  Message message{code, {}};
  std::size_t done = 0;
  for (std::size_t at = text.find("--"); at != std::string::npos; at = text.find("--", std::max(done, at + 2))) {
    if (!starts_flag(text, at)) continue;
    message.parts.push_back(text.substr(done, at - done));
    NamedSetting& setting = message.settings.emplace_back();
    setting.name = text.substr(at + 2, word_length(std::string_view(text).substr(at + 2)));
    std::replace(setting.name.begin(), setting.name.end(), '-', '_');
    done = at + 2 + setting.name.size();
    if (done == text.size() || (text[done] != ' ' && text[done] != '=')) continue;
    const std::string value = text.substr(done + 1, word_length(std::string_view(text).substr(done + 1)));
    if (!is_choice_of(setting.name, value)) continue;
    setting.value = value;
    done += 1 + value.size();
  }
  message.parts.push_back(text.substr(done));
  return message;
}

Message message_of(const std::exception& error) {
  // A length_error is a container that was to outgrow the address space.
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
      dynamic_cast<const std::length_error*>(&error) != nullptr)
    return {MessageCode::out_of_memory, {"out of memory"}};
  if (dynamic_cast<const Cancelled*>(&error) != nullptr) return {MessageCode::cancelled, {error.what()}};
  if (dynamic_cast<const InputError*>(&error) != nullptr) return message_of(MessageCode::bad_input, error.what());
  return {MessageCode::fault, {error.what()}};
}

}  // namespace stemslam
