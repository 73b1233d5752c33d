#include <iostream>

#include <rdbkit/reader.hpp>

int main(int, char** argv) {
  rdbkit::Reader reader(argv[1]);
  while (const rdbkit::Record* key = reader.next_key()) {
    std::cout << key->db << ' ' << name_of(key->type) << ' ' << key->name << '\n';
  }
}
