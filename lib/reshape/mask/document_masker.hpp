// The stand-in of any string. One that has a format keeps it, through every layer, and only its leaves change.
//
// Every leaf that a walker has read is masked where it lies, also one that the root does not lead to. Only a binary
// number, a date or a compressed layer is written anew, by its format's respell function.
#pragma once

#include "lib/reshape/mask/framework_fields.hpp"
#include "lib/reshape/mask/private_values.hpp"
#include "lib/reshape/mask/string_masker.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// For one thread.
class DocumentMasker {
 public:
  // What the latest string was like.
  struct Outcome {
    bool has_unknown_format = false;  // It has binary data, or a part that could not be decoded.
    bool is_repacked = false;         // Other bytes with the same contents would have given the same result.
  };

  // With `only`, all else stays as it is.
  DocumentMasker(MaskKey& key, const PrivateValues* only)
      : strings_(key),
        exceptions_(only == nullptr ? FrameworkFields::settings_of(key.clear_words.frameworks)
                                    : FrameworkFields::echoes()),
        only_(only) {}

  StringMasker& strings() { return strings_; }
  FrameworkFields& exceptions() { return exceptions_; }
  const Outcome& outcome() const { return outcome_; }

  // Each result lies in `room`.
  std::string_view mask(std::string_view bytes, Buffer& room);
  // For the value of a field.
  std::string_view mask_field(std::string_view name, std::string_view bytes, Buffer& room);
  // For what is known to be JSON. Nothing if it cannot be read.
  std::optional<std::string_view> mask_json(std::string_view text, Buffer& room);
  // As if it had no format.
  std::string_view mask_bytes(std::string_view bytes, Buffer& room);

 private:
  struct Resizing {
    std::string_view stored;
    std::string bytes;
  };

  std::string_view mask_plain(std::string_view bytes, Buffer& room);
  void mask_private_values(std::string_view bytes, bool is_binary, char* out);
  std::optional<std::string_view> mask_document(bool has_failed, Buffer& room);
  void find_exceptions();
  std::optional<std::string> mask_layer(const Node& source);
  // It overwrites the leaf in `copy`, the bytes of its layer, unless its size changes.
  bool mask_leaf(NodeId id, const Layer& layer, std::string& copy, std::vector<Resizing>& resizings);
  std::string_view stand_in_of(NodeId id, std::string_view text, Buffer& room);

  StringMasker strings_;
  FrameworkFields exceptions_;  // They stay where all else is masked, and the other way round.
  const PrivateValues* only_;
  ValueDecoder decoder_;
  Outcome outcome_;
  bool masks_all_ = true;           // In this document.
  std::vector<bool> is_exception_;  // By node.
  Buffer leaf_room_;
};

}  // namespace rdbkit
