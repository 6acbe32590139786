// Deflate comes from Boost.Beast, a header-only port of zlib, because Emscripten has no zlib to link.
#include "formats/archives/gzip.hpp"

#include <boost/beast/zlib/inflate_stream.hpp>
#include <memory>

#include "formats/binary.hpp"
#include "support/crc32.hpp"

namespace stemslam {
namespace {

namespace zlib = boost::beast::zlib;

constexpr std::string_view gzip_mark = "\x1F\x8B\x08";

/// One deflate stream (RFC 1951). Unlike zlib, Boost's decoder takes up to two bytes more than it needs, and may later
/// step back over them. So they stay unconsumed in the reader until they are used, and some must follow the stream.
class Inflater {
 public:
  /// The next piece of the data; empty at its end.
  std::string_view next(ByteReader& bytes) {
    zlib::z_params step;
    step.next_out = piece_.data();
    step.avail_out = piece_.size();
    while (!ended_ && step.avail_out == piece_.size()) {
      bytes.peek(read_ahead_ + 1);
      const std::string_view at_hand = bytes.peek_some();
      const std::string_view input = at_hand.substr(read_ahead_);
      step.next_in = input.data();
      step.avail_in = input.size();
      boost::beast::error_code error;
      stream_.write(step, zlib::Flush::none, error);
      ended_ = error == zlib::error::end_of_stream;
      if (error == zlib::error::need_buffers && input.empty()) bytes.fail("the compressed data is cut short");
      if (error && !ended_ && error != zlib::error::need_buffers) bytes.fail("the compressed data is damaged");
      read_ahead_ = static_cast<std::size_t>(step.data_type & unused_bits_mask) / 8;
      bytes.skip(at_hand.size() - step.avail_in - read_ahead_);
    }
    const std::string_view piece(piece_.data(), piece_.size() - step.avail_out);
    checksum_ = crc32_of(piece, checksum_);
    return piece;
  }

  void verify(const ByteReader& bytes, std::uint32_t checksum) const {
    if (checksum != checksum_) bytes.fail("the compressed data is damaged: its checksum is wrong");
  }

 private:
  static constexpr int unused_bits_mask = 63;  // of `data_type`, as in zlib

  zlib::inflate_stream stream_;
  std::size_t read_ahead_ = 0;
  std::string piece_ = std::string(1U << 16U, '\0');
  std::uint32_t checksum_ = 0;
  bool ended_ = false;
};

/// RFC 1952, section 2.3.
void skip_member_header(ByteReader& bytes) {
  constexpr unsigned has_checksum = 2;
  constexpr unsigned has_extra = 4;
  constexpr unsigned has_name = 8;
  constexpr unsigned has_comment = 16;
  constexpr std::string_view what = "the gzip header";
  const auto flags = load<std::uint8_t>(bytes.take_whole(10, what), 3);
  if ((flags & has_extra) != 0) bytes.take_whole(load<std::uint16_t>(bytes.take_whole(2, what), 0), what);
  for (const unsigned text : {has_name, has_comment}) {
    for (bool more = (flags & text) != 0; more;) more = bytes.take_whole(1, what).front() != '\0';
  }
  if ((flags & has_checksum) != 0) bytes.take_whole(2, what);
}

}  // namespace

ByteReader unpacked(ByteReader bytes) {
  if (bytes.peek(gzip_mark.size()) != gzip_mark) return bytes;
  const auto packed = std::make_shared<ByteReader>(std::move(bytes));
  return reader_of_pieces(packed->name(), [packed, member = std::shared_ptr<Inflater>()]() mutable {
    for (;;) {
      if (!member) {
        while (packed->peek(1) == std::string_view("\0", 1)) packed->skip(1);
        if (packed->at_end()) return std::string_view();
        if (packed->peek(gzip_mark.size()) != gzip_mark) packed->fail("other data follows the compressed data");
        skip_member_header(*packed);
        member = std::make_shared<Inflater>();
      }
      if (const std::string_view piece = member->next(*packed); !piece.empty()) return piece;
      member->verify(*packed, load<std::uint32_t>(packed->take_whole(8, "the gzip checksum"), 0));
      member.reset();
    }
  });
}

ByteReader inflated(ByteReader bytes, std::uint32_t checksum) {
  const auto packed = std::make_shared<ByteReader>(std::move(bytes));
  return reader_of_pieces(packed->name(), [packed, checksum, inflater = std::make_shared<Inflater>()] {
    const std::string_view piece = inflater->next(*packed);
    if (piece.empty()) inflater->verify(*packed, checksum);
    return piece;
  });
}

}  // namespace stemslam
