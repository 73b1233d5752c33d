// The hash slots of a cluster.
#pragma once

#include <optional>
#include <string_view>

#include <rdbkit/record.hpp>

namespace rdbkit {

constexpr unsigned slot_count = 16384;

// Only the text between the first "{" and the "}" after it counts, if there is any.
unsigned slot_of(std::string_view key);
bool is_in_slots(std::string_view key, std::span<const SlotRange> slots);

// Valkey gives a slot's size as the aux field slot-info: "slot,keys,expiring keys", and perhaps more.
bool is_slot_info(const Record& aux);
std::optional<Record> slot_hint_in_aux(const Record& aux);

}  // namespace rdbkit
