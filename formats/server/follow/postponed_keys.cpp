// An entry of the log is  expiries:2  size  db:u64 name.  One with no expiry stands for a removal.
#include "formats/server/follow/postponed_keys.hpp"

#include <cstring>

#include "lib/io/sorter.hpp"

namespace rdbkit {

void PostponedKeys::append(const KeyName& key, Expiries expiries) {
  std::string place(sizeof key.db, '\0');
  store(place.data(), key.db);
  log_->out().write({reinterpret_cast<const char*>(&expiries), sizeof expiries});
  log_->write_sized(place + key.name);
  ++entries_;
}

void PostponedKeys::add(const KeyName& key, Expiries expiries) {
  kinds_.add(expiries);
  if (expiries.any()) append(key, expiries);
}

void PostponedKeys::remove_soon(const KeyName& key) {
  if (kinds_.any()) append(key, {});
}

void PostponedKeys::confirm_removals() {
  confirmed_entries_ = entries_;
  if (entries_ < 2 * std::max(entries_when_shortened_, fewest_to_shorten)) return;
  PostponedKeys shorter({});
  for_each([&](const KeyName& key, Expiries expiries) { shorter.append(key, expiries); });
  log_ = std::move(shorter.log_);
  entries_ = confirmed_entries_ = entries_when_shortened_ = shorter.entries_;
}

void PostponedKeys::for_each(const std::function<void(const KeyName&, Expiries)>& visit) {
  const auto expiries_in = [](std::string_view bytes) { return Expiries{bytes[0] != 0, bytes[1] != 0}; };
  Sorter sorter(sorter_memory_);
  Input log = log_->read();
  for (std::uint64_t entry = 0; entry < entries_; ++entry) {
    const std::string expiries(log.take(sizeof(Expiries), "expiries"));
    const std::string_view place = Spool::take_sized(log);
    if (entry < confirmed_entries_ || expiries_in(expiries).any()) sorter.add(place, expiries);
  }
  for (const Sorter::Item* item = sorter.next(); item != nullptr;) {
    const std::string place(item->key);
    Expiries left;
    for (; item != nullptr && item->key == place; item = sorter.next()) {
      const Expiries noted = expiries_in(item->payload);
      if (!noted.any()) left = {};
      left.add(noted);
    }
    if (left.any()) visit({load<std::uint64_t>(place.data()), place.substr(sizeof(std::uint64_t))}, left);
  }
}

}  // namespace rdbkit
