#include "formats/helpers.hpp"

using namespace stemslam;

namespace {

/// Each file holds one stem, whose x tells the file's place in `names`.
Run read_files(const std::vector<std::string>& names) {
  std::vector<Source> sources;
  sources.reserve(names.size());
  for (const std::string& name : names) {
    sources.push_back(source_from_bytes(
        name, name.find("empty") == std::string::npos ? std::to_string(sources.size()) + " 9.5\n" : ""));
  }
  return read_run(sources);
}

}  // namespace

TEST_CASE("files are read in natural order, with the numbers or times in their names") {
  CHECK(spelled(read_files({"f10.xyz", "F2.xyz", "f009.xyz"})) == "2: 1 9.5 0; 9: 2 9.5 0; 10: 0 9.5 0");
  CHECK(spelled(read_files({"b/1.xyz", "a/2.xyz", "a/1.xyz"})) == "0: 2 9.5 0; 1: 1 9.5 0; 2: 0 9.5 0");
  CHECK(spelled(read_files({"1700000000.5.xyz", "1700000000.25.xyz"})) ==
        "0@1700000000.25: 1 9.5 0; 1@1700000000.5: 0 9.5 0");
  CHECK(spelled(read_files({"later.xyz", "first.xyz"})) == "0: 1 9.5 0; 1: 0 9.5 0");
}

TEST_CASE("strays are ignored and listed") {
  const Run run =
      read_files({"d/.DS_Store", "d/README.txt", "d/1.txt", "d/2.txt", "d/poses.txt", "d/1.png", "d/._1.txt"});
  CHECK(spelled(run) == "1: 2 9.5 0; 2: 3 9.5 0");
  CHECK_THAT(remarks(run), Contains("ignored 5 files") && Contains("d/.DS_Store") && Contains("d/poses.txt"));
  CHECK(spelled(read_files({"truth_trees.csv", "frames.csv", "truth.tum"})) == "0: 1 9.5 0");
}

TEST_CASE("an empty file is an empty frame with a warning") {
  const Run run = read_files({"a/1.xyz", "a_empty/2.xyz", "b/3.xyz"});
  CHECK(spelled(run) == "1: 0 9.5 0; 2: ; 3: 2 9.5 0");
  CHECK_THAT(remarks(run), Contains("found no stems in 1 file: a_empty/2.xyz"));
  CHECK_THROWS_WITH(read_files({"empty1.xyz", "empty2.xyz"}), Contains("all 2 files are empty"));
  CHECK_THROWS_WITH(read_files({}), "there are no files to read");
}

TEST_CASE("tables that each count from the start are numbered on") {
  const std::string text = "frame,x,y\n0,1.5,2\n2,1.5,2\n";
  const Run run = read_run({source_from_bytes("a.csv", text), source_from_bytes("b.csv", text)});
  CHECK(spelled(run) == "0: 1.5 2 0; 2: 1.5 2 0; 3: 1.5 2 0; 5: 1.5 2 0");
}

TEST_CASE("gzip is unpacked, whatever its members and however it arrives") {
  std::size_t given = 0;
  CHECK(spelled(read_fixture("two_members.csv.gz")) == spelled(read_fixture("frames.csv")));
  CHECK(spelled(read_run({trickle("pipe", fixture("two_members.csv.gz"), given)})) ==
        spelled(read_fixture("frames.csv")));
  CHECK(read_fixture("long.csv.gz").frames.at(0).stems.size() == 20000);
}

TEST_CASE("gzip that is cut or damaged anywhere is refused") {
  const std::string whole = fixture("long.csv.gz");
  for (std::size_t at = 10; at + 4 < whole.size(); at += 17) {
    CHECK_THROWS_WITH(read_bytes(whole.substr(0, at)), Contains("cut short"));
    std::string damaged = whole;
    damaged[at] = static_cast<char>(~damaged[at]);
    CHECK_THROWS_AS(read_bytes(damaged), InputError);
  }
}

TEST_CASE("a zip archive reads as its folder") {
  const Run run = read_fixture("frames.zip");
  CHECK(spelled(run) == "2: 2.5 1.5 0; 10: 10.5 1.5 0");
  CHECK_THAT(remarks(run), Contains("frames.zip/run/README"));
  CHECK_THROWS_WITH(read_bytes(fixture("frames.zip").substr(0, 200), "a.zip"),
                    Contains("a.zip: this is not a zip archive"));
}
