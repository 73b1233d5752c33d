#pragma once

#include "lib/io/repeats.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/contents/path_hash.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"

namespace rdbkit {

// Finds the names that a value has twice, as it goes by on its way to a writer.
class MemberCensus final : public ForwardingVisitor {
 public:
  explicit MemberCensus(MemoryBudget memory) : repeats_(memory.side_join()) {}

  void start(const Record& key);
  // For a later part of a value: from now until the next start(), the digests are only added to `digests`.
  void collect_into(std::vector<Digest>& digests) { collected_ = &digests; }
  // The first rule that the value has broken.
  RuleResult finish();

  std::uint64_t elements() const { return elements_; }
  Digest latest_digest() const { return latest_digest_; }

  void on_list_item(Element item) override;
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_array_slot(std::uint64_t index, Element value) override;
  void on_stream_group(const StreamGroup& group) override;
  void on_stream_producer(std::string_view name) override;
  void on_module_item(const ModuleItem& item) override;

 private:
  void add(Digest digest, Element name, std::string_view noun);

  Type type_ = Type::string;
  bool is_intset_ = false;
  std::optional<PathHashItems> path_hash_;
  RepeatFinder repeats_;
  std::vector<Digest>* collected_ = nullptr;
  std::uint64_t elements_ = 0;
  Digest latest_digest_;
  RuleResult broken_;
};

}  // namespace rdbkit
