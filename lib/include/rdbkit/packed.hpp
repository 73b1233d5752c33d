// The packed encodings as containers that are edited in place. After the same edits they hold a server's bytes, so
// bytes() can go straight into a snapshot. Text becomes an integer only if it prints back the same.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string>
#include <string_view>

#include <rdbkit/backlen.hpp>
#include <rdbkit/element.hpp>
#include <rdbkit/error.hpp>

namespace rdbkit {

// What a Ziplist and a Listpack can do. Either can be held by value as a PackedList.
//
// An edit moves all the bytes after it, and ends the life of all iterators and elements but the iterator that it
// returns. It may be given an element of the same list. It throws Error if the list would pass 4 GiB.
class PackedList {
 public:
  class Iterator {
   public:
    using iterator_category = std::bidirectional_iterator_tag;
    using value_type = Element;
    using difference_type = std::ptrdiff_t;
    using pointer = void;
    using reference = Element;

    Iterator() = default;

    Element operator*() const;
    Iterator& operator++();
    Iterator& operator--();
    Iterator operator++(int) {
      const Iterator before = *this;
      ++*this;
      return before;
    }
    Iterator operator--(int) {
      const Iterator before = *this;
      --*this;
      return before;
    }
    friend bool operator==(const Iterator&, const Iterator&) = default;

   private:
    friend class PackedList;
    Iterator(const PackedList* list, std::size_t offset) : list_(list), offset_(offset) {}

    const PackedList* list_ = nullptr;
    std::size_t offset_ = 0;
  };

  bool is_listpack() const { return is_listpack_; }
  std::string_view bytes() const { return bytes_; }
  // Exact and immediate, even past the 65534 that the header can count.
  std::size_t size() const { return count_; }
  bool empty() const { return count_ == 0; }

  Iterator begin() const;
  Iterator end() const { return {this, bytes_.size() - 1}; }
  // Walks from the nearer end. Gives end() if there is no such entry.
  Iterator seek(std::size_t index) const;
  // Looks at every `stride`th entry, starting with the first: 2 finds a field and passes over the values.
  Iterator find(Element element, std::size_t stride = 1) const;

  // These return the new entry.
  Iterator insert(Iterator before, Element element);
  Iterator replace(Iterator entry, Element element);
  // Erases up to `count` entries, and returns the one after them.
  Iterator erase(Iterator first, std::size_t count = 1);

  void push_front(Element element) { insert(begin(), element); }
  void push_back(Element element) { insert(end(), element); }
  // These do nothing to an empty list.
  void pop_front() { erase(begin()); }
  void pop_back() { erase(seek(count_ - 1)); }

 protected:
  PackedList(bool is_listpack, BacklenForm form);
  void load(std::string_view bytes);

 private:
  std::string bytes_;
  std::size_t count_ = 0;
  bool is_listpack_;
  BacklenForm form_;
};

// size:u32le   tail:u32le   count:u16le  entries (prevlen, tag, data)  end
// 11 00 00 00  0e 00 00 00  02 00        00 02 61 62 | 04 f8           ff    is ["ab", 7]
//
// tail is where the last entry starts. prevlen is the size of the entry before: one byte below 254, else fe and a
// u32le. So an entry that reaches 254 bytes widens the next one, which may reach 254 in turn: the cascade. A
// cascade never narrows a prevlen again; only the direct neighbour of an edit is narrowed.
class Ziplist : public PackedList {
 public:
  Ziplist() : PackedList(false, BacklenForm::wide) {}
  // Checks all the bytes, and throws Error if they are no ziplist.
  explicit Ziplist(std::string_view bytes) : Ziplist() { load(bytes); }
};

// size:u32le   count:u16le  entries (tag, data, backlen)  end
// 0c 00 00 00  02 00        81 61 02 | 05 01              ff    is ["a", 5]
//
// backlen is the size of its own tag and data, to be read backwards.
// No entry depends on another, so nothing cascades.
class Listpack : public PackedList {
 public:
  // The form is that of the entries that are added.
  explicit Listpack(BacklenForm form = BacklenForm::wide) : PackedList(true, form) {}
  // Checks all the bytes, and throws Error if they are no listpack.
  explicit Listpack(std::string_view bytes, BacklenForm form = BacklenForm::wide) : Listpack(form) { load(bytes); }
};

// width:u32le  count:u32le  members, signed, little-endian, ascending
// 02 00 00 00  02 00 00 00  ff ff | 05 00                              is {-1, 5}
//
// The width grows from 2 to 4 to 8 bytes when a member needs it, and never shrinks.
class Intset {
 public:
  Intset();
  // Checks all the bytes, and throws Error if they are no intset, or an empty one.
  explicit Intset(std::string_view bytes);

  std::string_view bytes() const { return bytes_; }
  std::size_t width() const;
  std::size_t size() const;
  bool empty() const { return size() == 0; }
  // The index must be below size().
  std::int64_t operator[](std::size_t index) const;

  bool contains(std::int64_t member) const;
  // False if nothing changed.
  bool insert(std::int64_t member);
  bool erase(std::int64_t member);

 private:
  std::size_t count_below(std::int64_t member) const;
  void widen_to(std::uint32_t new_width);

  std::string bytes_;
};

}  // namespace rdbkit
