// Java's object serialization. After ac ed 00 05, each item starts with a tag.
//
//   73 class values      an object: for each of its classes from the top down, the fields, and then what the class's
//                        own writeObject() has added, up to the tag 78
//   72 name id:u64 flags:u8 count:u16 (type:u8 name [signature])... additions 78 superclass        a class
//   71 handle:u32        something that has come before. Classes, objects, arrays and strings count from 7e0000.
#include <deque>

#include "lib/values/java_leaves.hpp"
#include "lib/values/java_objects.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

namespace java_tag {
enum : std::uint8_t {
  null = 0x70,
  reference,
  description,
  object,
  string,
  array,
  type,
  block,
  end_of_additions,
  reset,
  long_block,
  exception,
  long_string,
  proxy,
  enumeration,
};
}  // namespace java_tag

struct JavaClass {
  static constexpr unsigned has_write_object = 1;
  static constexpr unsigned is_externalizable = 4;
  static constexpr unsigned writes_blocks = 8;
  static constexpr unsigned max_ancestors = 64;

  struct Field {
    char type;
    NodeId name;
  };

  std::string_view name;
  unsigned flags = 0;
  std::vector<Field> fields;
  const JavaClass* parent = nullptr;
  unsigned ancestors = 0;
  bool is_complete = false;
};

class JavaWalker {
 public:
  explicit JavaWalker(Walk& walk) : walk_(walk) {}

  // A stream may have more than one item.
  NodeId read_stream() {
    const NodeId first = read_top_item();
    if (walk_.rest().empty()) return first;
    const NodeId all = walk_.add(Kind::array);
    walk_.append(all, first);
    while (!walk_.rest().empty()) walk_.append(all, read_top_item());
    return all;
  }

 private:
  using Kind = Node::Kind;

  struct Handle {
    NodeId node = no_node;
    const JavaClass* type = nullptr;
  };
  NodeId read_top_item() {
    skip_resets();
    const NodeId item = read_item();
    skip_resets();
    return item;
  }
  void skip_resets() {
    while (walk_.accept(java_tag::reset)) handles_.clear();
  }
  bool is_at_block() const {
    return walk_.rest().starts_with(java_tag::block) || walk_.rest().starts_with(java_tag::long_block);
  }

  NodeId read_item() {
    const Walk::Level level(walk_);
    const char* const start = walk_.here();
    switch (const std::uint8_t tag = walk_.take_byte()) {
      case java_tag::null: return walk_.add(Kind::null);
      case java_tag::reference: return refer_to(take_handle());
      case java_tag::string:
      case java_tag::long_string:
        return add_handle(
            read_java_string(walk_, walk_.take_big(tag == java_tag::string ? 2 : 8), start, JavaStorage::string));
      case java_tag::block:
      case java_tag::long_block: return read_bytes(tag == java_tag::block ? 1 : 4, start, JavaStorage::block);
      case java_tag::object: return read_object(read_class());
      case java_tag::array: return read_array(read_class());
      case java_tag::enumeration: return read_enumeration(read_class());
      case java_tag::type: return add_handle(add_class_object(read_class()));
      case java_tag::description: return add_class_object(read_description());
      case java_tag::proxy: return add_class_object(read_proxy());
      default: return walk_.fail();
    }
  }

  NodeId add_handle(NodeId node) {
    handles_.push_back({node});
    return node;
  }
  Handle take_handle() {
    constexpr std::uint64_t first_handle = 0x7e0000;
    const std::uint64_t index = walk_.take_big(4) - first_handle;
    walk_.require(index < handles_.size());
    return walk_.ok() ? handles_[index] : Handle();
  }
  NodeId refer_to(const Handle& handle) {
    return handle.type != nullptr ? add_class_object(handle.type) : walk_.add_reference(handle.node);
  }
  NodeId add_class_object(const JavaClass* type) {
    return type != nullptr ? walk_.add_named(Kind::object, type->name) : walk_.fail();
  }
  NodeId read_bytes(std::size_t size_width, const char* start, JavaStorage storage) {
    const std::string_view bytes = walk_.take(walk_.take_big(size_width));
    return walk_.add(Kind::bytes, bytes, walk_.since(start), storage);
  }
  NodeId read_name() {
    const char* const start = walk_.here();
    const NodeId name = read_java_string(walk_, walk_.take_big(2), start, JavaStorage::name);
    walk_.set_role(name, Node::Role::name);
    return name;
  }
  // A string item that is the programmer's.
  std::string_view read_name_item() {
    const NodeId name = walk_.target_of(read_item());
    walk_.require(walk_[name].is_string());
    if (walk_.ok()) walk_.set_role(name, Node::Role::name);
    return walk_[name].text;
  }

  // Null for none.
  const JavaClass* read_class() {
    const Walk::Level level(walk_);
    const std::uint8_t tag = walk_.take_byte();
    if (tag == java_tag::null) return nullptr;
    if (tag == java_tag::description) return read_description();
    if (tag == java_tag::proxy) return read_proxy();
    const JavaClass* const type = tag == java_tag::reference ? take_handle().type : nullptr;
    walk_.require(type != nullptr && type->is_complete);
    return walk_.ok() ? type : nullptr;
  }

  JavaClass& add_class(std::string_view name) {
    constexpr std::size_t max_classes = 100'000;
    if (classes_.size() == max_classes) walk_.fail(Fault::too_many_parts);
    JavaClass& type = classes_.emplace_back(JavaClass{.name = name});
    handles_.push_back({.type = &type});
    return type;
  }
  const JavaClass* read_description() {
    JavaClass& type = add_class(walk_[read_name()].text);
    walk_.take(8);
    type.flags = walk_.take_byte();
    for (std::uint64_t count = walk_.take_big(2); count > 0 && walk_.ok(); --count) {
      const auto letter = static_cast<char>(walk_.take_byte());
      type.fields.push_back({letter, read_name()});
      if (letter == 'L' || letter == '[') read_name_item();
    }
    return finish_class(type);
  }
  const JavaClass* read_proxy() {
    JavaClass& type = add_class("proxy");
    for (std::uint64_t count = walk_.take_big(4); count > 0 && walk_.ok(); --count) read_name();
    return finish_class(type);
  }
  const JavaClass* finish_class(JavaClass& type) {
    while (walk_.ok() && !walk_.accept(java_tag::end_of_additions)) read_item();
    type.parent = read_class();
    type.ancestors = type.parent != nullptr ? type.parent->ancestors + 1 : 0;
    walk_.require(type.ancestors <= JavaClass::max_ancestors);
    type.is_complete = true;
    return walk_.ok() ? &type : nullptr;
  }

  NodeId read_value(char type) {
    return type == 'L' || type == '[' ? read_item() : read_java_primitive(walk_, type);
  }

  NodeId read_object(const JavaClass* type) {
    if (type == nullptr) return walk_.fail();
    const NodeId object = add_handle(walk_.add_named(Kind::object, type->name));
    JavaParts parts{.fields = walk_.add(Kind::map)};
    if ((type->flags & JavaClass::is_externalizable) != 0) {
      walk_.require((type->flags & JavaClass::writes_blocks) != 0);
      read_additions(*type, parts);
    } else {
      read_state(*type, parts);
    }
    finish_java_object(walk_, object, parts);
    return object;
  }

  void read_state(const JavaClass& type, JavaParts& parts) {
    if (type.parent != nullptr && walk_.ok()) read_state(*type.parent, parts);
    const Walk::Level level(walk_);
    const bool has_additions = (type.flags & JavaClass::has_write_object) != 0;
    if (!has_additions || !has_left_out_fields(type)) read_fields(type, parts.fields);
    if (has_additions) read_additions(type, parts);
  }

  // A writeObject() should write the fields first. That it has not can be seen only where an object is due.
  bool has_left_out_fields(const JavaClass& type) const {
    const bool is_object_due = !type.fields.empty() && (type.fields[0].type == 'L' || type.fields[0].type == '[');
    return is_object_due && (is_at_block() || walk_.rest().starts_with(java_tag::end_of_additions));
  }

  void read_fields(const JavaClass& type, NodeId fields) {
    const bool has_no_data = java_collection_kind(type.name) || is_java_bookkeeper(type.name);
    for (const JavaClass::Field& field : type.fields) {
      if (!walk_.ok()) return;
      const NodeId value = read_value(field.type);
      if (has_no_data && walk_[value].is_number()) walk_.set_role(value, Node::Role::syntax);
      walk_.append(fields, walk_.add_reference(field.name));
      walk_.append(fields, value);
    }
  }

  void read_additions(const JavaClass& type, JavaParts& parts) {
    const std::optional<Kind> collection = java_collection_kind(type.name);
    if (collection && parts.elements == no_node) {
      parts.elements = read_elements(type, *collection);
      return;
    }
    while (walk_.ok() && !walk_.accept(java_tag::end_of_additions)) {
      if (parts.additions == no_node) parts.additions = walk_.add(Kind::array);
      walk_.append(parts.additions, read_item());
    }
  }

  NodeId read_elements(const JavaClass& type, Kind kind) {
    if (type.name == "java.util.TreeSet") read_item();  // Its comparator.
    std::vector<NodeId> items;
    while (walk_.ok() && !walk_.accept(java_tag::end_of_additions)) {
      if (is_at_block()) {
        walk_.set_role(read_item(), Node::Role::syntax);
      } else {
        items.push_back(read_item());
      }
    }
    items.resize(items.size() - std::min(java_closing_nulls(type.name), items.size()));
    walk_.require(kind != Kind::map || items.size() % 2 == 0);
    const NodeId elements = walk_.add(kind);
    for (const NodeId item : items) walk_.append(elements, item);
    return elements;
  }

  NodeId read_array(const JavaClass* type) {
    if (type == nullptr || type->name.size() < 2) return walk_.fail();
    const char element = type->name[1];
    if (element == 'B') return add_handle(read_bytes(4, walk_.here(), JavaStorage::byte_array));
    std::uint64_t count = walk_.take_big(4);
    if (element == 'C') return add_handle(read_java_characters(walk_, count));
    const NodeId array = add_handle(walk_.add(Kind::array));
    for (; count > 0 && walk_.ok(); --count) walk_.append(array, read_value(element));
    return array;
  }

  NodeId read_enumeration(const JavaClass* type) {
    walk_.require(type != nullptr);
    const NodeId constant = add_handle(walk_.add(Kind::enumeration));
    const std::string_view name = read_name_item();
    if (walk_.ok() && walk_.spend(name.size())) walk_[constant].text = name;
    return constant;
  }

  Walk& walk_;
  std::deque<JavaClass> classes_;
  std::vector<Handle> handles_;
};

}  // namespace

NodeId walk_java(Walk& walk) {
  walk.set_claim(Walk::Claim::sure);
  walk.take(4);
  return JavaWalker(walk).read_stream();
}

}  // namespace rdbkit
