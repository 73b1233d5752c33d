#include <iostream>

#include <rdbkit/reader.hpp>

struct FieldPrinter : rdbkit::ValueVisitor {
  void on_hash_field(rdbkit::Element field, rdbkit::Element value, std::optional<rdbkit::UnixMs>) override {
    std::cout << "  " << field << " = " << value << '\n';
  }
};

int main(int count, char** words) try {
  rdbkit::Reader reader(count > 1 ? words[1] : "dump.rdb");
  FieldPrinter printer;
  while (const rdbkit::Record* key = reader.next_key()) {
    if (key->type != rdbkit::Type::hash) continue;
    std::cout << key->name << '\n';
    reader.read_value(printer);
  }
} catch (const rdbkit::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
