#include "formats/bags/decompress.hpp"

#include <algorithm>
#include <memory>
#include <new>

#include "formats/bags/container.hpp"
#include "support/text.hpp"

#ifdef STEMSLAM_WITH_BZIP2
#include <bzlib.h>
#endif
#ifdef STEMSLAM_WITH_LZ4
#include <lz4frame.h>
#endif
#ifdef STEMSLAM_WITH_ZSTD
#include <zstd.h>
#endif

namespace stemslam {
namespace {

struct Advance {
  std::size_t taken = 0;
  std::size_t given = 0;
};

/// Unpacks what it can of the input into the buffer.
using Decompressor = std::function<Advance(std::string_view, std::span<char>)>;

Advance copy_stored(std::string_view input, std::span<char> output) {
  const std::size_t count = input.copy(output.data(), output.size());
  return {count, count};
}

Decompressor zstd_decompressor([[maybe_unused]] const std::string& file) {
#ifdef STEMSLAM_WITH_ZSTD
  const std::shared_ptr<ZSTD_DCtx> state(ZSTD_createDCtx(), ZSTD_freeDCtx);
  if (!state) throw std::bad_alloc();
  return [state](std::string_view input, std::span<char> output) {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{output.data(), output.size(), 0};
    if (ZSTD_isError(ZSTD_decompressStream(state.get(), &out, &in)) != 0) throw Damage("the zstd data is damaged");
    return Advance{in.pos, out.pos};
  };
#else
  fail_for_missing_library(file, "zstd compression", "libzstd-dev");
#endif
}

Decompressor lz4_decompressor([[maybe_unused]] const std::string& file) {
#ifdef STEMSLAM_WITH_LZ4
  LZ4F_dctx* created = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&created, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  const std::shared_ptr<LZ4F_dctx> state(created, LZ4F_freeDecompressionContext);
  return [state](std::string_view input, std::span<char> output) {
    Advance advance{input.size(), output.size()};
    const std::size_t result =
        LZ4F_decompress(state.get(), output.data(), &advance.given, input.data(), &advance.taken, nullptr);
    if (LZ4F_isError(result) != 0) throw Damage("the LZ4 data is damaged");
    return advance;
  };
#else
  fail_for_missing_library(file, "LZ4 compression", "liblz4-dev");
#endif
}

Decompressor bzip2_decompressor([[maybe_unused]] const std::string& file) {
#ifdef STEMSLAM_WITH_BZIP2
  const std::shared_ptr<bz_stream> state(new bz_stream{}, [](bz_stream* stream) {
    BZ2_bzDecompressEnd(stream);
    delete stream;
  });
  if (BZ2_bzDecompressInit(state.get(), 0, 0) != BZ_OK) throw std::bad_alloc();
  return [state, ended = false](std::string_view input, std::span<char> output) mutable {
    if (ended) return Advance{};
    state->next_in = const_cast<char*>(input.data());  // it only reads
    state->avail_in = static_cast<unsigned>(input.size());
    state->next_out = output.data();
    state->avail_out = static_cast<unsigned>(output.size());
    const int status = BZ2_bzDecompress(state.get());
    ended = status == BZ_STREAM_END;
    if (!ended && status != BZ_OK) throw Damage("the bzip2 data is damaged");
    return Advance{input.size() - state->avail_in, output.size() - state->avail_out};
  };
#else
  fail_for_missing_library(file, "bzip2 compression", "libbz2-dev");
#endif
}

Decompressor decompressor_for(std::string_view method, const std::string& file) {
  if (method.empty() || method == "none") return copy_stored;
  if (method == "zstd") return zstd_decompressor(file);
  if (method == "lz4") return lz4_decompressor(file);
  if (method == "bz2") return bzip2_decompressor(file);
  throw Damage("the compression " + in_quotes(method) + " is unknown");
}

}  // namespace

bool starts_like_zstd(std::string_view start) { return start.starts_with("\x28\xB5\x2F\xFD"); }

Source decompressed(ByteReader& packed, std::uint64_t length, std::string_view method, std::uint64_t most) {
  const auto read = [&packed, length, most,
                     unpack = decompressor_for(method, packed.name())](std::span<char> buffer) mutable {
    Advance advance;
    do {
      const std::string_view at_hand = length > 0 ? packed.peek_some() : "";
      advance =
          unpack(at_hand.substr(0, static_cast<std::size_t>(std::min<std::uint64_t>(length, at_hand.size()))), buffer);
      packed.take(advance.taken);
      length -= advance.taken;
    } while (advance.given == 0 && advance.taken > 0);
    if (advance.given > most) throw Damage("the data unpacks to more than it declares, or than the limit");
    most -= advance.given;
    return advance.given;
  };
  return {packed.name(), read};
}

void fail_for_missing_library(const std::string& file, const std::string& what, const std::string& package) {
  throw InputError(file + ": this build of stemslam cannot read " + what + "; install " + package +
                   " (by its Debian name) and build again");
}

}  // namespace stemslam
