#include "formats/sweeps.hpp"

using namespace stemslam;

namespace {

std::vector<Source> selected(const std::vector<std::string>& names) {
  std::vector<Source> sources;
  sources.reserve(names.size());
  for (const std::string& name : names) sources.push_back(source_from_bytes(name, ""));
  Reading reading({}, false, {}, {});
  select_frame_files(sources, reading);
  return sources;
}

std::string selected_names(const std::vector<std::string>& names) {
  std::vector<std::string> kept;
  for (const Source& source : selected(names)) kept.push_back(source.name);
  return joined(kept, " ");
}

/// In milliseconds after 1700000000 s.
std::string times_in_names(const std::vector<std::string>& endings) {
  std::vector<std::string> names;
  names.reserve(endings.size());
  for (const std::string& ending : endings) names.push_back("170000000" + ending + ".pcd");
  std::vector<std::string> times;
  for (const NameStamp& stamp : stamps_in_names(selected(names)))
    times.push_back(fixed(1000 * (stamp.time.value() - 1.7e9), 0));
  return joined(times, " ");
}

}  // namespace

TEST_CASE("nanoseconds in names need not be padded, and decimals need not be either") {
  CHECK(times_in_names({"0.905000000", "1.5000000", "1.105000000", "1.205000000"}) == "905 1005 1105 1205");
  CHECK(times_in_names({"0_900000000", "1_0", "1_100000000"}) == "900 1000 1100");
  CHECK(times_in_names({"0.100000001", "0.20000001", "0.300000001", "0.4"}) == "100 200 300 400");
  CHECK(times_in_names({"0.050000001", "0.15"}) == "50 150");
}

TEST_CASE("hidden folders are passed over, unless all files are in one") {
  CHECK(selected_names({"a.zip/1.csv", "a.zip/2.csv", "a.zip/.old/1.csv", "a.zip/.old/2.csv"}) ==
        "a.zip/1.csv a.zip/2.csv");
  CHECK(selected_names({"../.data/1.csv", "../.data/2.csv", "../.data/.old/3.csv"}) == "../.data/1.csv ../.data/2.csv");
}

TEST_CASE("a recording wins over the logs beside it, but not over frames") {
  CHECK(selected_names({"gnss_1.csv", "gnss_2.csv", "drive.pcapng"}) == "drive.pcapng");
  CHECK(selected_names({"os.json", "os.pcap", "notes.txt"}) == "os.pcap os.json");
  CHECK(selected_names({"r/metadata.yaml", "r/r_1.mcap", "r/r_0.mcap"}) == "r/r_0.mcap r/r_1.mcap");
  CHECK(selected_names({"run.bag", "frames.csv", "report.json"}) == "frames.csv");
  CHECK(selected_names({"run.bag", "1.laz", "2.laz", "3.laz", "4.laz", "5.laz"}) == "1.laz 2.laz 3.laz 4.laz 5.laz");
}
