#pragma once

#include "lib/snapshot/decode/layout_decoder.hpp"
#include "lib/snapshot/spec/field_writer.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// While a value is copied, rewrites the rare blobs that a release would refuse although it knows their type:
// listpacks with the other spelling of a back-length, and zipmaps in an obsolete form.
class BlobAdapter final : public BlobRewriter {
 public:
  BlobAdapter(const Release& release, StringWriter& strings) : release_(release), strings_(strings) {}

  std::optional<std::string> rewrite(Encoding encoding, std::string_view blob) override;

 private:
  std::optional<std::string> rewrite_listpack(std::string_view blob);
  std::optional<std::string> rewrite_zipmap(std::string_view blob);
  std::string stored(std::string_view blob);

  const Release& release_;
  StringWriter& strings_;
};

}  // namespace rdbkit
