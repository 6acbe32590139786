#include <catch2/catch.hpp>

#include "stemslam/map.hpp"
#include "stemslam/message.hpp"
#include "writers/tree_columns.hpp"

using namespace stemslam;

TEST_CASE("a message's settings are spelled by the front end, and a user's text is not") {
  const auto in_brackets = [](const NamedSetting& setting) { return '[' + setting.name + '=' + setting.value + ']'; };
  const auto spelled = [&](const std::string& text) { return message_of(MessageCode::note, text).text(in_brackets); };
  CHECK(spelled("give --length-unit mm, or use --columns instead") ==
        "give [length_unit=mm], or use [columns=] instead");
  CHECK(spelled("upside down (say so with --up=-z)") == "upside down (say so with [up=-z])");
  CHECK(spelled("(--dbh-unit changes that)") == "([dbh_unit=] changes that)");
  for (const std::string plain : {"a--b.csv: \"x --up\" is no number", "run `pdal --help`", "-- or --", "---"})
    CHECK(spelled(plain) == plain);
  CHECK(message_of(MessageCode::note, "give --method full or --odometry").text() == "give --method full or --odometry");
}

TEST_CASE("an error gets the code of its kind") {
  CHECK(message_of(InputError("see --detect")).code == MessageCode::bad_input);
  CHECK(message_of(Cancelled()).code == MessageCode::cancelled);
  CHECK(message_of(std::bad_alloc()).code == MessageCode::out_of_memory);
  CHECK(message_of(std::logic_error("--up")).settings.empty());
}

TEST_CASE("a text attribute stays text in CSV") {
  const std::vector<Attribute> table{{"note", "", "", 0, true, {"a, \"b\"", "=1+1", {}}},
                                     {"dbh", "m", "", 2, false, {0.256, {}, 1.0}}};
  CHECK(csv_of(table) == "note,dbh\n\"a, \"\"b\"\"\",0.26\n'=1+1,\n,1.00\n");
}
