#include "lib/reshape/find/reference_rules.hpp"

#include "lib/analysis/stats/random_tokens.hpp"
#include "lib/analysis/stats/timestamps.hpp"

namespace rdbkit {
namespace {

// A shorter number counts only where its place shows it to be an identifier.
constexpr std::size_t min_digits_in_value = 4;
constexpr std::size_t min_digits_in_own_name = 5;

// Whether a key can hardly have it in its name by chance: user:7, a UUID, an address or a token.
bool is_distinctive(std::string_view text) {
  constexpr std::size_t uuid_text_size = 36;
  const auto is_letter = [](char byte) {
    return token_class_of(byte) <= TokenClass::capital || byte_at(&byte) > 127;
  };
  if (text.size() >= uuid_text_size) return true;  // One in a million has no letter.
  if (std::ranges::none_of(text, is_letter) || timestamp_size(text) == text.size()) return false;
  if (text.size() >= shortest_random || text.find_first_of(":/@|#") != std::string_view::npos) return true;
  return text.size() >= 4 && text.find_first_of("0123456789") != std::string_view::npos;
}

std::string singular_of(const std::string& noun) {
  if (noun.ends_with("ies")) return noun.substr(0, noun.size() - 3) + 'y';
  return noun.ends_with('s') && !noun.ends_with("ss") ? noun.substr(0, noun.size() - 1) : noun;
}

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

}  // namespace

void ReferenceRules::start_key(std::uint64_t db, std::string_view name, Certainty certainty) {
  name_ = name;
  key_ = &dissector_.dissect(db, name_);
  is_key_doubtful_ = certainty != Certainty::certain;
  nouns_in_name_ = {};

  refer(handle_of_children(db, key_->name), Certainty::certain);
  if (!key_->is_starred) return;
  const std::string_view identifier = key_->identifier;
  if (key_->stem != identifier) follow_full_name(key_->stem);
  if (is_distinctive(identifier)) return follow_full_name(identifier);
  if (is_whole_number(identifier) && identifier.size() >= min_digits_in_own_name &&
      index_.are_rare(identifier.size()))
    refer(handle_of_part(db, identifier), Certainty::doubtful);
}

void ReferenceRules::follow(const Mention& mention) {
  if (mention.text.empty() || (is_key_doubtful_ && mention.place == Mention::Place::member)) return;
  if (is_distinctive(mention.text)) return follow_full_name(mention.text);
  follow_number_or_word(mention);
}

void ReferenceRules::follow_if_distinctive(std::string_view text) {
  if (is_distinctive(text)) follow_full_name(text);
}

void ReferenceRules::follow_full_name(std::string_view text) {
  refer(handle_of_name(key_->db, text), Certainty::certain);
  refer(handle_of_part(key_->db, text), Certainty::certain);
}

void ReferenceRules::follow_number_or_word(const Mention& mention) {
  const Label label = parse_label(mention.label);
  const bool is_bare_member = mention.place == Mention::Place::member && mention.label.empty();
  is_number_ = is_whole_number(mention.text);
  if (!is_number_) {
    const bool stands_alone =
        is_bare_member || mention.place == Mention::Place::whole_value || label.is_of_identifier;
    refer(handle_of_name(key_->db, mention.text), stands_alone ? Certainty::certain : Certainty::doubtful);
  }
  if (follow_by_label(mention, label)) return;
  if (is_bare_member || (label.is_of_identifier && !key_->is_starred)) {
    // The members of user:7:tags may be common words, and tag:new an index of all users.
    const bool may_be_common = !is_number_ && key_->is_starred;
    if (follow_by_key_name(mention.text, may_be_common ? Certainty::likely : Certainty::certain)) return;
  }
  const Certainty certainty = certainty_without_noun(mention, label);
  if (certainty != Certainty::none) refer(handle_of_part(key_->db, mention.text), certainty);
}

ReferenceRules::Label ReferenceRules::parse_label(std::string_view text) {
  std::string word = take_last_word(text);
  if (is_among(word, {"id", "ids", "uid", "pk", "ref"})) return {take_last_word(text), true};
  return {std::move(word), false};
}

// These three return whether they have settled what the text refers to, even if that key is missing.
bool ReferenceRules::follow_by_label(const Mention& mention, const Label& label) {
  const std::string_view text = mention.text;
  if (label.noun.empty()) return label.is_of_identifier && text == key_->identifier;
  if (is_among(label.noun, {"parent", "next", "prev", "previous"}))
    return key_->is_starred && follow_by_noun(key_->noun, text, Certainty::certain);

  const std::string singular = singular_of(label.noun);
  const bool is_count = singular != label.noun && mention.place != Mention::Place::member;  // As in likes: 3.
  if (is_count && !label.is_of_identifier) return false;
  const Certainty certainty = is_number_ || label.is_of_identifier ? Certainty::certain : Certainty::doubtful;
  return follow_by_noun(singular, text, certainty) || follow_by_noun(singular + 's', text, certainty);
}

// The members of user:7:orders are orders. But the key's own noun says nothing: those of post:7:likes are no posts.
bool ReferenceRules::follow_by_key_name(std::string_view text, Certainty certainty) {
  std::optional<std::string>& noun = nouns_in_name_[is_number_ ? 1 : 0];
  const auto is_noun_of_others = [this](const std::string& word) {
    const bool is_own = word == key_->noun && is_number_ == is_whole_number(key_->identifier);
    return !is_own && index_.has_noun(key_->db, word, is_number_);
  };
  for (std::string_view rest = key_->name; !noun;) {
    const std::string singular = singular_of(take_last_word(rest));
    if (singular.empty() || is_noun_of_others(singular)) {
      noun = singular;
    } else if (is_noun_of_others(singular + 's')) {
      noun = singular + 's';
    }
  }
  return !noun->empty() && follow_by_noun(*noun, text, certainty);
}

// Within shop:7:user:42, order 5 is shop:7:user:42:order:5, or else shop:7:order:5, or else order:5.
bool ReferenceRules::follow_by_noun(const std::string& noun, std::string_view text, Certainty certainty) {
  if (!index_.has_noun(key_->db, noun, is_number_)) return false;
  for (const std::uint64_t scope : {key_->scope, key_->outer_scope, std::uint64_t{0}}) {
    if (refer(handle_of_identifier(key_->db, scope, noun, text), certainty)) return true;
  }
  // It may be in a scope that this key does not name.
  refer(handle_of_part(key_->db, std::string(noun).append(":").append(text)),
        std::min(certainty, Certainty::likely));
  return true;
}

Certainty ReferenceRules::certainty_without_noun(const Mention& mention, const Label& label) const {
  const bool is_member = mention.place == Mention::Place::member;
  if (label.is_of_identifier || (is_member && mention.label.empty())) return Certainty::likely;
  if (!is_number_) return Certainty::none;
  const std::size_t digits = mention.text.size();
  if (digits >= min_digits_in_value) return index_.are_rare(digits) ? Certainty::likely : Certainty::doubtful;
  return is_member ? Certainty::doubtful : Certainty::none;
}

// Returns whether the handle leads anywhere.
bool ReferenceRules::refer(Handle handle, Certainty certainty) {
  const std::optional<std::uint64_t> number = index_.number_of(handle);
  if (!number) return false;
  if (!is_key_doubtful_) {
    on_reference_(handle, *number, certainty);
  } else if (certainty == Certainty::certain) {
    on_reference_(handle, *number, Certainty::doubtful);
  }
  return true;
}

}  // namespace rdbkit
