// The stand-in of any string. One that has a format keeps it, through every layer, and only its leaves change.
#pragma once

#include "lib/reshape/mask/framework_settings.hpp"
#include "lib/reshape/mask/private_values.hpp"
#include "lib/reshape/mask/string_masker.hpp"
#include "lib/values/value_decoder.hpp"

namespace rdbkit {

// For one thread.
class DocumentMasker {
 public:
  // What the latest string was like.
  struct Outcome {
    bool has_unknown_format = false;  // Some binary data, or what could not be decoded, was masked as bytes.
    bool is_repacked = false;         // Other bytes with the same contents would have given the same result.
  };

  // With `only`, all else stays as it is.
  DocumentMasker(MaskKey& key, const PrivateValues* only)
      : strings_(key), settings_(key.clear_words.frameworks), only_(only) {}

  StringMasker& strings() { return strings_; }
  FrameworkSettings& settings() { return settings_; }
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
  void find_settings();
  std::optional<std::string> mask_layer(const Node& source);
  // It appends what is to be stored, unless the leaf could be masked in `copy`, the bytes of its layer.
  bool mask_leaf(NodeId id, const Layer& layer, std::string& copy, std::vector<Resizing>& resizings);
  std::string_view stand_in_of(NodeId id, std::string_view text, Buffer& room);

  StringMasker strings_;
  FrameworkSettings settings_;
  const PrivateValues* only_;
  ValueDecoder decoder_;
  Outcome outcome_;
  bool masks_all_ = true;         // In this document.
  std::vector<bool> is_setting_;  // By node.
  Buffer leaf_room_;
};

}  // namespace rdbkit
