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
  Outcome decode(std::string_view bytes) {
    const Outcome outcome = read_leaves(bytes);
    return outcome == Outcome::decoded ? unfold() : outcome;
  }
  // For one who only goes through nodes(). References may then lead in circles, or to any depth.
  Outcome read_leaves(std::string_view bytes) {
    const std::uint32_t formats = likely_formats(bytes);
    return formats == 0 ? Outcome::plain : open(bytes, formats);
  }
  // As decode(), for what is known to be JSON. That may be a bare number or string.
  Outcome decode_json(std::string_view text);

  // It does not look into the strings. Of a text that has too many parts, it checks the start.
  bool is_json(std::string_view text);

  const Document& document() const { return document_; }
  // After `failed`, as in "the zlib data is damaged". There are only a few dozen such texts.
  std::string problem() const;
  // After `failed`: whether nothing is hidden all the same, as in JSON that merely ends too soon.
  bool has_read_all() const { return failure_.hides_nothing(); }

 private:
  struct Failure {
    bool hides_nothing() const { return format == &json_format() && fault == Fault::cut_short; }

    const ValueFormat* format = nullptr;
    Fault fault = Fault::none;
  };

  // Of a node, with its references written out.
  struct Extent {
    std::uint64_t size = 0;
    std::uint32_t depth = 0;
    bool is_open = false;  // It is being measured, so to meet it is to have gone in a circle.
  };

  Outcome open(std::string_view bytes, std::uint32_t formats);
  void start(std::string_view bytes);
  Outcome outcome() const;
  void open_string(NodeId string, std::uint32_t formats, unsigned layers_around);
  bool open_as(const ValueFormat& format, NodeId string, unsigned layers_around);
  void note_failure(const ValueFormat& format, Fault fault);
  Outcome unfold();
  Extent measure(NodeId id, unsigned depth);
  NodeId cut_cycle(NodeId parent, NodeId before, NodeId child);

  Document document_;
  Unpacking unpacking_;
  Failure failure_;
  std::vector<Extent> extents_;
  std::uint64_t max_extent_ = 0;
};

}  // namespace rdbkit
