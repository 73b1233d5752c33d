#include <iostream>

#include <rdbkit/keyspace.hpp>

int main(int, char** argv) {
  rdbkit::Keyspace keyspace(argv[1]);
  keyspace.execute({"ZADD", "scores", "12", "ann", "7", "bob"});
  if (auto* scores = std::get_if<rdbkit::ZsetObject>(keyspace.edit("scores"))) {
    scores->set("cyd", 9);
    std::cout << name_of(scores->encoding()) << ' ' << scores->rank("cyd").value_or(0) << '\n';
  }
  keyspace.save(argv[1], true);
}
