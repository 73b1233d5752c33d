#include "lib/snapshot/encode/blob_adapter.hpp"

#include <rdbkit/encoders.hpp>

#include "lib/encoding/zipmap.hpp"

namespace rdbkit {

std::optional<std::string> BlobAdapter::rewrite(Encoding encoding, std::string_view blob) {
  if (encoding == Encoding::listpack && blob.size() > first_ambiguous_backlen) return rewrite_listpack(blob);
  return encoding == Encoding::zipmap ? rewrite_zipmap(blob) : std::nullopt;
}

std::optional<std::string> BlobAdapter::rewrite_listpack(std::string_view blob) {
  Element element;
  ListpackView survey(blob);
  while (survey.next(element)) {
  }
  if (!survey.first_backlen_in(release_.backlen == BacklenForm::wide ? BacklenForm::compact : BacklenForm::wide)) {
    return std::nullopt;
  }
  ListpackEncoder encoder(release_.backlen);
  for (ListpackView view(blob); view.next(element);) encoder.append(element);
  return stored(encoder.finish());
}

std::optional<std::string> BlobAdapter::rewrite_zipmap(std::string_view blob) {
  ZipmapEncoder encoder;
  ZipmapView view(blob);
  for (ZipmapPair pair; view.next(pair);) encoder.append(pair.field, pair.value);
  if (!view.first_obsolete_form()) return std::nullopt;
  return stored(encoder.finish());
}

std::string BlobAdapter::stored(std::string_view blob) {
  StringSink sink;
  Output out(sink);
  strings_.write(out, blob);
  out.flush();
  return std::move(sink.bytes);
}

}  // namespace rdbkit
