// From a stored string to its document. Nothing in it is ever run, imported or instantiated.
#pragma once

#include "lib/values/document.hpp"
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {

// For one thread. The document borrows the bytes, and lasts until the next call.
class ValueDecoder {
 public:
  enum class Outcome {
    plain,    // It has no format that we know, and there is no document.
    decoded,  //
    failed,   // Some part has a format, but is damaged or past a limit. The document has the nodes that were read.
  };

  // The result can be walked from its root: it has no cycle, and its depth and its size are within the limits.
  Outcome decode(std::string_view bytes) { return may_have_format(bytes) ? unfold(open(bytes)) : Outcome::plain; }
  // For one who only goes through nodes(). References may then lead in circles, or to any depth.
  Outcome read_leaves(std::string_view bytes) { return may_have_format(bytes) ? open(bytes) : Outcome::plain; }
  // As decode(), for what is known to be JSON. That may be a bare number or string.
  Outcome decode_json(std::string_view text);

  const Document& document() const { return document_; }
  // After `failed`, as in "the zlib data is damaged". There are only a few dozen such texts.
  std::string problem() const;

 private:
  struct Failure {
    const ValueFormat* format = nullptr;
    Fault fault = Fault::none;
  };

  Outcome open(std::string_view bytes);
  void start(std::string_view bytes);
  Outcome outcome() const;
  void open_string(NodeId string, unsigned layers_around);
  bool open_as(const ValueFormat& format, NodeId string, unsigned layers_around);
  Outcome unfold(Outcome outcome);

  struct Extent {
    std::uint32_t size = 0;
    std::uint16_t depth = 0;
    bool is_open = false;
  };
  Extent measure(NodeId id, unsigned depth);

  Document document_;
  Unpacking unpacking_;
  Failure failure_;
  std::vector<Extent> extents_;
};

}  // namespace rdbkit
