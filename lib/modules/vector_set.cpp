#include "lib/modules/vector_set.hpp"

#include "lib/base/digest.hpp"
#include "lib/modules/module_walkers.hpp"
#include "lib/modules/part_json.hpp"

namespace rdbkit {
namespace {

using Quantization = VectorSetHead::Quantization;

std::uint64_t stored_vector_size(const VectorSetHead& head) {
  if (head.quantization == Quantization::bin) return (head.dim + 63) / 64 * 8;
  return head.quantization == Quantization::f32 ? head.dim * sizeof(float) : head.dim;
}

void read_vector_node(ItemCursor& items, VectorElement& element) {
  const std::uint64_t count = items.take_unsigned();
  const std::uint64_t start = items.index();
  items.take_unsigned();
  const std::uint64_t level_and_version = items.take_unsigned();
  const std::uint64_t version = level_and_version >> 24;
  items.require(version <= 1);
  element.levels.resize((level_and_version & 0xFF) + 1);
  for (VectorElement::Level& level : element.levels) {
    level = {.links = items.take_unsigned(), .room = items.take_unsigned()};
    items.require(level.links <= level.room && level.room <= UINT32_MAX);
    for (std::uint64_t left = level.links + version; left > 0 && items.ok(); --left) items.take_unsigned();
  }
  const std::uint64_t scales = items.take_unsigned();
  element.range = std::bit_cast<float>(static_cast<std::uint32_t>(scales >> 32));
  element.norm = std::bit_cast<float>(static_cast<std::uint32_t>(scales));
  items.require(items.index() - start == count);
}

// As VEMB gives it.
float component_of(const VectorElement& element, Quantization quantization, std::size_t index) {
  const std::string_view bytes = element.vector;
  if (quantization == Quantization::bin) return (byte_at(&bytes[index / 8]) >> index % 8 & 1) != 0 ? 1 : -1;
  if (quantization == Quantization::f32)
    return std::bit_cast<float>(load<std::uint32_t>(&bytes[4 * index])) * element.norm;
  return static_cast<float>(load<std::int8_t>(&bytes[index])) * element.range / 127 * element.norm;
}

class VectorSetSurvey final : public VectorSetVisitor {
 public:
  void on_element(const VectorElement& element) override {
    max_level = std::max(max_level, element.levels.size() - 1);
    attributes_count += element.attributes.empty() ? 0U : 1U;
  }

  std::size_t max_level = 0;
  std::uint64_t attributes_count = 0;
};

// The graph is random, and so no content.
class VectorSetDescriber final : public VectorSetVisitor {
 public:
  VectorSetDescriber(const VectorSetSurvey& survey, ModuleView view, ModuleSink& sink)
      : survey_(survey), view_(view), sink_(sink) {}

  void on_set(const VectorSetHead& head) override {
    constexpr auto names = std::to_array<std::string_view>({"f32", "int8", "bin"});
    dim_ = head.dim;
    quantization_ = head.quantization;
    json_.open('{').member("quantization", names[static_cast<std::size_t>(quantization_)]);
    json_.member("m", head.m).member("dim", head.dim).member("input_dim", head.input_dim);
    if (view_ == ModuleView::compared) {
      json_.name("matrix").add_digest(lasting_hash(head.matrix));
    } else {
      json_.member("size", head.size).member("attributes_count", survey_.attributes_count);
    }
    if (view_ == ModuleView::stored) json_.member("max_level", survey_.max_level);
    sink_.on_head(json_.close('}').text());
    sink_.on_list("elements");
  }

  void on_element(const VectorElement& element) override {
    json_.clear().open('{').member("name", element.name).name("attributes");
    element.attributes.empty() ? json_.add(nullptr) : json_.add(element.attributes);
    json_.name("vector").open('[');
    for (std::size_t index = 0; index < dim_; ++index) json_.add(component_of(element, quantization_, index));
    json_.close(']').member("norm", element.norm);
    if (view_ == ModuleView::stored) add_storage(element);
    sink_.on_row({.json = json_.close('}').text(), .name = element.name});
  }

 private:
  void add_storage(const VectorElement& element) {
    if (quantization_ == Quantization::int8) json_.member("range", element.range);
    json_.name("links").open('[');
    for (const VectorElement::Level& level : element.levels) json_.add(level.links);
    json_.close(']');
  }

  const VectorSetSurvey& survey_;
  ModuleView view_;
  ModuleSink& sink_;
  std::uint64_t dim_ = 0;
  Quantization quantization_ = Quantization::f32;
  PartJson json_;
};

}  // namespace

bool read_vector_set(ItemCursor items, VectorSetVisitor& visitor) {
  constexpr std::uint64_t has_projection = 1;
  constexpr std::uint64_t has_attributes = 2;
  constexpr std::uint64_t default_m = 16;
  VectorSetHead head{.dim = items.take_unsigned(), .size = items.take_unsigned()};
  const std::uint64_t config = items.take_unsigned();
  const std::uint64_t flags = items.take_unsigned();
  items.require(head.dim <= INT32_MAX && (config & 0xFF) <= 2 && config >> 24 == 0 &&
                flags <= (has_projection | has_attributes));
  head.quantization = static_cast<Quantization>(config & 3);
  head.m = config >> 8 == 0 ? default_m : config >> 8;
  if ((flags & has_projection) != 0) {
    head.input_dim = items.take_unsigned();
    head.matrix = items.take_string();
    items.require(head.input_dim <= INT32_MAX && head.matrix.size() == head.dim * head.input_dim * sizeof(float));
  }
  if (items.ok()) visitor.on_set(head);

  VectorElement element;
  for (std::uint64_t left = head.size; left > 0 && items.ok(); --left) {
    element.name = items.take_string();
    element.attributes = (flags & has_attributes) != 0 ? items.take_string() : "";
    element.vector = items.take_string();
    items.require(element.vector.size() == stored_vector_size(head));
    read_vector_node(items, element);
    if (items.ok()) visitor.on_element(element);
  }
  return items.is_done();
}

bool check_vector_set(ItemCursor items) {
  VectorSetVisitor nobody;
  return read_vector_set(std::move(items), nobody);
}

void describe_vector_set(ModuleValue& value, ModuleView view, ModuleSink& sink) {
  VectorSetSurvey survey;
  if (view != ModuleView::compared) read_vector_set(value.items(), survey);
  VectorSetDescriber describer(survey, view, sink);
  read_vector_set(value.items(), describer);
}

}  // namespace rdbkit
