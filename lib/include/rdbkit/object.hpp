// Values as a server holds them. Each starts in a packed encoding, and converts to a general one when it passes the
// thresholds of its release.
//
//   string   int, embstr, raw
//   list     ziplist -> linkedlist up to Redis 3.0; quicklist from 3.2; listpack <-> quicklist from 7.2
//   set      intset -> hashtable, from 7.2 with listpack between them         packed:  member, member ...
//   hash     ziplist or listpack -> hashtable                                          field, value, field ...
//   zset     ziplist or listpack -> skiplist                                           member, score, member ...
//
// Views that a callback receives last for that call, which must not change the object. A range that goes past the
// end stops there. Text that is passed in must not lie in the object itself.
#pragma once

#include <map>
#include <span>
#include <variant>

#include <rdbkit/quicklist.hpp>
#include <rdbkit/record.hpp>
#include <rdbkit/sorted_set.hpp>

namespace rdbkit {

// What OBJECT ENCODING answers. Later releases may add to the end.
enum class ObjectEncoding {
  integer,
  embstr,
  raw,
  ziplist,
  listpack,
  listpackex,
  linkedlist,
  quicklist,
  intset,
  hashtable,
  skiplist,
};

std::string_view name_of(ObjectEncoding encoding);

namespace detail {
struct Rules;
}

// The encodings and thresholds of one release. Copies are cheap.
class EncodingRules {
 public:
  // As in WriterOptions. Throws Error for an unknown target or setting.
  explicit EncodingRules(std::string_view target = "redis-7.0",
                         const std::map<std::string, std::string>& settings = {});

  // These two are for rdbkit itself, and no part of the interface.
  explicit EncodingRules(const detail::Rules& rules);
  const detail::Rules* operator->() const { return rules_.get(); }

 private:
  std::shared_ptr<const detail::Rules> rules_;
};

// What every object has.
class ObjectBase {
 public:
  const EncodingRules& rules() const { return rules_; }

 protected:
  explicit ObjectBase(EncodingRules rules) : rules_(std::move(rules)) {}

  friend class ObjectLoader;
  EncodingRules rules_;
};

// The times at which the fields of a hash, or the members of a set or sorted set, expire.
// Nothing expires by itself.
class MemberExpiries {
 public:
  bool has_expiries() const { return !expiries_.empty(); }
  std::optional<UnixMs> expiry(std::string_view member) const;
  // For a member that is there. Erasing the member takes its expiry away, and nothing else does.
  void set_expiry(std::string_view member, std::optional<UnixMs> expires_at_ms);

 private:
  friend class ValueImage;

  std::map<std::string, UnixMs, std::less<>> expiries_;
};

// The hashtable encoding. Its order depends only on the edits, so the same commands give the same file.
class HashTable {
 public:
  using Item = std::pair<std::string, std::string>;

  HashTable() = default;
  HashTable(const HashTable& other);
  HashTable(HashTable&&) noexcept = default;
  HashTable& operator=(const HashTable& other) { return *this = HashTable(other); }
  HashTable& operator=(HashTable&&) noexcept = default;
  ~HashTable() = default;

  std::size_t size() const { return items_.size(); }
  // The sum of the sizes of the names and values.
  std::size_t text_bytes() const { return text_bytes_; }
  const Item& operator[](std::size_t index) const { return *items_[index]; }
  // Null if there is none.
  const std::string* find(std::string_view name) const;
  // True if the name is new.
  bool set(std::string_view name, std::string_view value);
  // The last item takes the place of the one erased.
  bool erase(std::string_view name);

 private:
  std::vector<std::unique_ptr<Item>> items_;
  std::unordered_map<std::string_view, std::size_t, detail::StringHash> places_;
  std::size_t text_bytes_ = 0;
};

class StringObject : public ObjectBase {
 public:
  // As SET stores it: an integer if it prints back the same.
  StringObject(EncodingRules rules, Element value);
  // Text even if it is a number.
  static StringObject of_text(EncodingRules rules, std::string text);

  // The newest releases allocate a key and its expiry with the value, so those count towards the limit of embstr.
  ObjectEncoding encoding(std::size_t key_size = 0, bool expires = false) const;
  Element value() const;
  // The bytes, to be changed in place. The encoding is raw from then on.
  std::string& edit();

 private:
  std::variant<std::int64_t, std::string> value_;
  bool is_edited_ = false;
};

class ListObject : public ObjectBase {
 public:
  using Storage = std::variant<PackedList, std::list<std::string>, Quicklist>;

  explicit ListObject(EncodingRules rules);

  ObjectEncoding encoding() const;
  const Storage& storage() const { return storage_; }
  std::size_t size() const;
  // What the items take, packed or as text.
  std::size_t item_bytes() const;
  void for_each(std::size_t first, std::size_t count, const std::function<void(Element)>& visit) const;

  // Each item in turn, as LPUSH and RPUSH do it.
  void push_front(std::span<const Element> items);
  void push_back(std::span<const Element> items);
  void push_front(Element item) { push_front({&item, 1}); }
  void push_back(Element item) { push_back({&item, 1}); }
  // The index must not be above size().
  void insert(std::size_t index, Element item);
  // The index must be below size().
  void replace(std::size_t index, Element item);
  void erase(std::size_t first, std::size_t count = 1);
  // Asks about each item in order, and returns the number erased.
  std::size_t erase_if(const std::function<bool(Element)>& is_unwanted);

 private:
  friend class ValueImage;

  void make_room_for(std::span<const Element> items, std::size_t new_count);
  void put(std::size_t index, Element item);
  void pack_if_small();

  Storage storage_;
  std::size_t linked_bytes_ = 0;  // Of the items, while they are in a linked list.
};

class SetObject : public ObjectBase, public MemberExpiries {
 public:
  using Storage = std::variant<Intset, PackedList, HashTable>;

  explicit SetObject(EncodingRules rules) : ObjectBase(std::move(rules)) {}

  ObjectEncoding encoding() const;
  const Storage& storage() const { return storage_; }
  std::size_t size() const;
  bool contains(Element member) const;
  void for_each(std::size_t first, std::size_t count, const std::function<void(Element)>& visit) const;

  // These return the number of members that are new.
  std::size_t add(Element member) { return add({&member, 1}); }
  std::size_t add(std::span<const Element> members);
  bool erase(Element member);

 private:
  friend class ValueImage;

  void choose_storage_for(std::span<const Element> members);
  void make_room_for(Element member);
  void convert_to(Storage storage);

  Storage storage_;
};

class HashObject : public ObjectBase, public MemberExpiries {
 public:
  using Storage = std::variant<PackedList, HashTable>;

  explicit HashObject(EncodingRules rules);

  ObjectEncoding encoding() const;
  const Storage& storage() const { return storage_; }
  std::size_t size() const;
  std::optional<std::string> find(std::string_view field) const;
  void for_each(std::size_t first, std::size_t count, const std::function<void(Element, Element)>& visit) const;

  // True if the field is new.
  bool set(std::string_view field, std::string_view value);
  bool erase(std::string_view field);

 private:
  friend class ValueImage;

  void unpack();

  Storage storage_;
};

// Ranks count from 0, in the order of a SortedSet. A score must not be NaN.
class ZsetObject : public ObjectBase, public MemberExpiries {
 public:
  using Storage = std::variant<PackedList, SortedSet>;

  explicit ZsetObject(EncodingRules rules);
  // Packed if the members allow it.
  ZsetObject(EncodingRules rules, SortedSet members);

  ObjectEncoding encoding() const;
  const Storage& storage() const { return storage_; }
  std::size_t size() const;
  std::optional<double> score(std::string_view member) const;
  std::optional<std::size_t> rank(std::string_view member) const;
  // As in Skiplist.
  std::size_t count_while(const std::function<bool(Element member, double score)>& is_before) const;
  void for_each(std::size_t first, std::size_t count, const std::function<void(Element, double)>& visit) const;

  // Adds the member, or moves it. True if it is new.
  bool set(std::string_view member, double score);
  bool erase(std::string_view member);

 private:
  friend class ValueImage;

  void unpack();

  Storage storage_;
};

// In the order of Type.
using Object = std::variant<StringObject, ListObject, SetObject, ZsetObject, HashObject>;

inline Type type_of(const Object& object) { return static_cast<Type>(object.index()); }
// True of a collection with no elements, which is no key to a server.
bool is_empty(const Object& object);
// Gives the contents to a visitor, such as that of a Writer.
void walk(const Object& object, ValueVisitor& visitor);

}  // namespace rdbkit
