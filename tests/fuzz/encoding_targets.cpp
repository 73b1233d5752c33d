extern "C" {
#include <lzf.h>
}

#include <rdbkit/packed.hpp>

#include "formats/json/syntax/document.hpp"
#include "lib/encoding/lzf.hpp"
#include "lib/encoding/roaring.hpp"
#include "lib/encoding/zipmap.hpp"
#include "lib/values/json_document.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/targets.hpp"

namespace rdbkit {
namespace {

// Whatever a list accepts, it must still be one after an edit anywhere.
template <typename List>
void fuzz_packed(std::string_view bytes) {
  List list(bytes);
  const std::size_t size = list.size();
  must_succeed("an edit", [&] {
    list.insert(list.seek(bytes.size() % (size + 1)), std::string_view(std::string(bytes.size() % 300, 'x')));
    list.erase(list.seek(size / 2));
    must(List(list.bytes()).size() == size, "the count is wrong after an edit");
  });
  for (auto entry = list.end(); entry != list.begin();) (*--entry).to_string();
}

void fuzz_intset(std::string_view bytes) {
  Intset set(bytes);
  set.insert(INT64_MIN);
  must(set.erase(set[set.size() - 1]) && set.width() == 8, "the last member was not found");
  must_succeed("an edit",
               [&] { must(set.empty() || Intset(set.bytes())[0] == INT64_MIN, "the new member is not first"); });
}

void fuzz_zipmap(std::string_view bytes) {
  ZipmapView view(bytes);
  for (ZipmapPair pair; view.next(pair);) Element(pair.value).to_string();
}

// The size that is claimed, and then the stream. liblzf must take the same streams, and give the same bytes.
void fuzz_lzf(std::string_view bytes) {
  Input input(bytes);
  const auto size = input.take_number<std::uint16_t>("size");
  const std::string_view packed = input.buffered();
  if (packed.empty() || size == 0) return;  // liblzf reads a byte before it looks, and its 0 also means failure.

  std::string theirs(size, '\0');
  const bool they_accept =
      ::lzf_decompress(packed.data(), static_cast<unsigned>(packed.size()), theirs.data(), size) == size;
  Buffer out;
  std::string_view ours;
  must(succeeds([&] { ours = lzf_decompress(packed, size, out); }) == they_accept, "liblzf gives another verdict");
  must(succeeds([&] { lzf_check(packed, size); }) == they_accept, "the check alone gives another verdict");
  must(!they_accept || ours == theirs, "liblzf gives other bytes");
}

void fuzz_roaring(std::string_view bytes) {
  std::optional<std::uint64_t> previous;
  walk_roaring(bytes, [&](std::uint64_t first, std::uint64_t last) {
    must(previous < first && first <= last, "the runs do not ascend");
    previous = last;
  });
}

void fuzz_cbor(std::string_view bytes) {
  const std::optional<std::string> document = json_document(bytes, 4);
  must(!document || is_one_json_value(*document), "the document is not JSON");
}

}  // namespace

FuzzTargets encoding_targets() {
  return {{"ziplist", fuzz_packed<Ziplist>},
          {"listpack", fuzz_packed<Listpack>},
          {"intset", fuzz_intset},
          {"zipmap", fuzz_zipmap},
          {"lzf", fuzz_lzf},
          {"roaring", fuzz_roaring},
          {"cbor", fuzz_cbor}};
}

}  // namespace rdbkit
