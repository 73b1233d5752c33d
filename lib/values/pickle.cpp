// Python's pickle, protocols 0 to 5. It is a program for a stack machine, which we follow with nodes in place of objects.
//
//   80 04        }           94         8c 02 i d     M e4 bb    s           .
//   protocol 4   new dict    remember   push "id"     push 48100 set item    stop
#include <fmt/core.h>

#include "lib/values/pickle_leaves.hpp"
#include "lib/values/pickle_objects.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

constexpr unsigned newest_pickle_protocol = 5;

class PickleMachine {
 public:
  explicit PickleMachine(Walk& walk) : walk_(walk) {
    constexpr std::size_t usual_size = 64;
    stack_.reserve(usual_size);
    memo_.reserve(usual_size);
  }

  NodeId run() {
    while (walk_.ok()) {
      const auto opcode = static_cast<char>(walk_.take_byte());
      if (opcode == '.') break;
      step(opcode);
    }
    const NodeId root = pop();
    walk_.require(stack_.empty());
    return root;
  }

  // With no header, "Mrs." is a whole pickle. But a pickler remembers what it makes, under numbers from 0 or 1.
  bool has_remembered() const { return first_index_ && *first_index_ <= 1; }
  bool has_called() const { return has_called_; }

 private:
  using Kind = Node::Kind;

  static constexpr NodeId mark = no_node;

  void step(char opcode) {
    switch (opcode) {
      case '\x94': return remember(memo_.size());
      case 'q': return remember(walk_.take_little(1));
      case 'r': return remember(walk_.take_little(4));
      case 'p': return remember(take_index());
      case 'h': return recall(walk_.take_little(1));
      case 'j': return recall(walk_.take_little(4));
      case 'g': return recall(take_index());

      case '(': return push(mark);
      case '0': return discard_one();
      case '1': return stack_.resize(last_mark());
      case '2': return push(walk_.add_reference(top()));

      case ']': return push(walk_.add(Kind::array));
      case '}': return push(walk_.add(Kind::map));
      case ')': return push(walk_.add(Kind::tuple));
      case '\x8f': return push(walk_.add(Kind::set));
      case 'l': return collect_to_mark(Kind::array);
      case 'd': return collect_to_mark(Kind::map);
      case 't': return collect_to_mark(Kind::tuple);
      case '\x91': return collect_to_mark(Kind::set);
      case '\x85':
      case '\x86':
      case '\x87': return collect_tuple(static_cast<std::size_t>(opcode - '\x84'));

      case 'a': return add_items(Kind::array, 1);
      case 's': return add_items(Kind::map, 2);
      case 'e': return add_items_to_mark(Kind::array);
      case 'u': return add_items_to_mark(Kind::map);
      case '\x90': return add_items_to_mark(Kind::set);

      case '\x80': return walk_.require(walk_.take_byte() <= newest_pickle_protocol);
      case '\x95': return read_frame();
      default: return step_with_objects(opcode);
    }
  }

  void step_with_objects(char opcode) {
    switch (opcode) {
      case 'c': return push(read_global());
      case '\x93': {
        const NodeId name = pop();
        return push(add_global(pop(), name));
      }
      case 'R':
      case '\x81': {
        has_called_ = true;
        const NodeId arguments = pop();
        return call(pop(), arguments);
      }
      case '\x92': return call_with_keywords();
      case 'i': {
        const NodeId type = read_global();
        collect_to_mark(Kind::tuple);
        return call(type, pop());
      }
      case 'o': return call_from_mark();
      case 'b': {
        const NodeId state = pop();
        return set_python_state(walk_, top(), state);
      }
      case 'P': return push(add_outside("persistent_id", read_line()));
      case 'Q': return push(add_outside("persistent_id", pop()));
      case '\x82':
      case '\x83':
      case '\x84': return push(read_extension(1U << (opcode - '\x82')));
      case '\x97': return push(walk_.add(Kind::object, "out-of-band buffer"));
      case '\x98': return;  // That buffer is read-only.
      default: {
        const NodeId leaf = read_pickle_leaf(walk_, opcode);
        walk_.require(leaf != no_node);
        push(leaf);
      }
    }
  }

  void push(NodeId node) {
    if (stack_.size() == max_document_parts) walk_.fail(Fault::too_many_parts);
    if (walk_.ok()) stack_.push_back(node);
  }
  NodeId top() { return stack_.empty() || stack_.back() == mark ? walk_.fail() : stack_.back(); }
  NodeId pop() {
    const NodeId node = top();
    if (walk_.ok()) stack_.pop_back();
    return node;
  }
  void discard_one() {
    walk_.require(!stack_.empty());
    if (walk_.ok()) stack_.pop_back();
  }
  std::size_t last_mark() {
    for (std::size_t at = stack_.size(); at-- > 0;) {
      if (stack_[at] == mark) return at;
    }
    walk_.fail();
    return 0;
  }

  std::uint64_t take_index() { return parse_integer<std::uint64_t>(walk_.take_until('\n')).value_or(UINT64_MAX); }
  void remember(std::uint64_t index) {
    walk_.require(index <= std::min(walk_.bytes().size() + UINT8_MAX, max_document_parts));
    const NodeId node = top();
    if (!walk_.ok()) return;
    if (!first_index_) first_index_ = index;
    if (index > memo_.size()) memo_.resize(index);
    (index == memo_.size() ? memo_.emplace_back() : memo_[index]) = node;
  }
  void recall(std::uint64_t index) { push(walk_.add_reference(index < memo_.size() ? memo_[index] : no_node)); }

  // Moves all from `start` on into the container.
  void move_items(NodeId container, std::size_t start) {
    const std::span<const NodeId> items = std::span(stack_).subspan(std::min(start, stack_.size()));
    walk_.require(walk_[container].kind != Kind::map || items.size() % 2 == 0);
    for (const NodeId item : items) {
      walk_.require(item != mark);
      walk_.append(container, item);
    }
    stack_.resize(stack_.size() - items.size());
  }
  void collect_to_mark(Kind kind) {
    const NodeId container = walk_.add(kind);
    move_items(container, last_mark() + 1);
    discard_one();
    push(container);
  }
  void collect_tuple(std::size_t size) {
    walk_.require(size <= stack_.size());
    const NodeId tuple = walk_.add(Kind::tuple);
    move_items(tuple, stack_.size() - size);
    push(tuple);
  }
  void add_items(Kind kind, std::size_t count) {
    walk_.require(count < stack_.size());
    if (!walk_.ok()) return;
    const std::size_t start = stack_.size() - count;
    move_items(python_items_of(walk_, stack_[start - 1], kind), start);
  }
  void add_items_to_mark(Kind kind) {
    const std::size_t at = last_mark();
    walk_.require(at > 0);
    if (!walk_.ok()) return;
    move_items(python_items_of(walk_, stack_[at - 1], kind), at + 1);
    discard_one();
  }

  void read_frame() {
    const char* const start = walk_.here() - 1;
    const std::uint64_t size = walk_.take_little(8);
    if (walk_.ok() && size > 0 && size <= UINT32_MAX && start - walk_.bytes().data() <= 3)
      walk_.set_claim(Walk::Claim::sure);
    walk_.set_role(walk_.add(Kind::null, {}, walk_.since(start)), Node::Role::framing);
  }

  NodeId read_line() {
    const std::string_view line = walk_.take_until('\n');
    return walk_.add_string(line, line, PickleStorage::line);
  }
  NodeId read_global() {
    const NodeId module = read_line();
    return add_global(module, read_line());
  }
  NodeId add_global(NodeId module, NodeId name) {
    for (const NodeId part : {module, name}) {
      const Node& text = walk_[walk_.target_of(part)];
      walk_.require(text.kind == Kind::text && text.text.size() <= max_class_name_size);
      if (walk_.ok()) walk_.set_role(part, Node::Role::name);
    }
    if (!walk_.ok()) return no_node;
    name_.assign(walk_[walk_.target_of(module)].text).append(".").append(walk_[walk_.target_of(name)].text);
    return walk_.add(Kind::object, walk_.keep(name_));
  }
  NodeId read_extension(std::size_t width) {
    return walk_.add(Kind::object, walk_.keep(fmt::format("extension {}", walk_.take_little(width))));
  }
  NodeId add_outside(std::string_view what, NodeId state) {
    const NodeId object = walk_.add(Kind::object, what);
    walk_.append_part(object, "state", state);
    return object;
  }

  void call(NodeId callable, NodeId arguments) {
    if (walk_.ok()) push(describe_python_call(walk_, callable, arguments));
  }
  void call_with_keywords() {
    const NodeId keywords = pop();
    const NodeId arguments = pop();
    call(pop(), arguments);
    walk_.mark_attributes(keywords);
    if (walk_[top()].kind == Kind::object) walk_.append_part(top(), "keywords", keywords);
  }
  void call_from_mark() {
    const NodeId arguments = walk_.add(Kind::tuple);
    move_items(arguments, last_mark() + 2);
    const NodeId type = pop();
    discard_one();
    call(type, arguments);
  }

  Walk& walk_;
  std::vector<NodeId> stack_;
  std::vector<NodeId> memo_;
  std::optional<std::uint64_t> first_index_;
  std::string name_;
  bool has_called_ = false;
};

}  // namespace

bool opens_pickle(std::string_view bytes) {
  if (bytes[0] == '\x80') return bytes[1] >= 2 && byte_at(&bytes[1]) <= newest_pickle_protocol;
  // Each of the older ones has a line, or remembers something.
  return bytes.find('\n') != std::string_view::npos ||
         bytes.find(std::string_view("q\0", 2)) != std::string_view::npos ||
         bytes.find("q\1") != std::string_view::npos;
}

NodeId walk_pickle(Walk& walk) {
  walk.accept('!');  // As Flask's caches mark one.
  const bool has_header = walk.rest().starts_with('\x80');
  PickleMachine machine(walk);
  const NodeId root = machine.run();
  if (has_header || machine.has_remembered()) return root;
  walk.set_claim(Walk::Claim::none);
  walk.require(machine.has_called() || walk[root].is_number() || walk[root].kind == Node::Kind::boolean);
  return root;
}

}  // namespace rdbkit
