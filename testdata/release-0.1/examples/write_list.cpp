#include <rdbkit/writer.hpp>

int main(int, char** argv) {
  rdbkit::Writer writer(argv[1], {.target = "valkey-8.0", .replace = true});
  writer.write({.name = "queue", .type = rdbkit::Type::list}, [](rdbkit::ValueVisitor& list) {
    list.on_list_item("first");
    list.on_list_item(rdbkit::Element(2));
  });
  writer.finish();
}
