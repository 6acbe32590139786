#include "formats/archives/gzip.hpp"
#include "formats/archives/zip.hpp"
#include "formats/helpers.hpp"

using namespace stemslam;

namespace {

/// Gives at most `piece` bytes a call, and counts them.
Source in_pieces(const std::string& name, std::size_t piece, std::size_t& given) {
  const auto whole = std::make_shared<Source>(source_from_bytes(name, fixture(name)));
  const auto front = [piece](std::span<char> buffer) { return buffer.first(std::min(piece, buffer.size())); };
  return {name, [=](std::span<char> buffer) { return whole->read(front(buffer)); }, whole->size,
          [=, &given](std::uint64_t at, std::span<char> buffer) {
            const std::size_t count = whole->read_at(at, front(buffer));
            given += count;
            return count;
          }};
}

std::string content_of(ByteReader bytes) { return std::string(bytes.take(1U << 20U)); }

}  // namespace

// Python wrote both files. Entry or member n holds the same n lines, the members with all of zlib's strategies and
// flushes.
TEST_CASE("deflate streams end rightly, wherever in a byte and in a buffer") {
  const std::size_t piece = GENERATE(1U, 2U, 3U, 7U, 8U, 13U, 64U, 100'000U);
  std::size_t given = 0;
  std::string all;
  int lines = 0;
  for (const Source& entry : zip_entries(in_pieces("many_sizes.zip", piece, given))) {
    const std::string text = content_of(ByteReader(entry));
    CHECK(std::count(text.begin(), text.end(), '\n') == lines++);
    all += text;
  }
  CHECK(lines == 64);
  CHECK(content_of(unpacked(ByteReader(in_pieces("many_members.gz", piece, given)))) == all);
}

TEST_CASE("a stored zip is read in place, and a piped one from memory") {
  std::size_t given = 0;
  const std::vector<Source> entries = zip_entries(in_pieces("many_sizes.zip", 100'000, given));
  given = 0;
  const std::string text = content_of(ByteReader(entries.at(63)));
  CHECK(given == text.size() + 30);
  CHECK_FALSE(entries.at(62).read_at);

  std::string end(20, ' ');
  REQUIRE(entries.at(63).size == text.size());
  end.resize(entries.at(63).read_at(text.size() - 9, end));
  CHECK(end == text.substr(text.size() - 9));

  given = 0;
  CHECK(content_of(ByteReader(zip_entries(trickle("in.zip", fixture("many_sizes.zip"), given)).at(63))) == text);
}

TEST_CASE("a damaged zip entry is refused, packed or not") {
  std::string bytes = fixture("many_sizes.zip");
  const std::size_t last_entry = bytes.rfind("PK\3\4");
  bytes[last_entry - 20] ^= 1;
  bytes[last_entry + 50] ^= 1;
  const std::vector<Source> entries = zip_entries(source_from_bytes("in.zip", bytes));
  CHECK_THROWS_WITH(content_of(ByteReader(entries.at(62))), Contains("in.zip/62: the compressed data is"));
  CHECK_THROWS_WITH(content_of(ByteReader(entries.at(63))), Contains("in.zip/63: the file is damaged"));
}
