#include <iostream>

#include <rdbkit/packed.hpp>
#include <rdbkit/quicklist.hpp>
#include <rdbkit/sorted_set.hpp>

int main() {
  rdbkit::Listpack pairs;  // A Ziplist has the same calls.
  pairs.push_back("visits");
  pairs.push_back("41");
  pairs.replace(std::next(pairs.find("visits", 2)), rdbkit::Element(42));
  std::cout << pairs.bytes().size() << " bytes, ";

  rdbkit::Intset ids;
  ids.insert(7);
  ids.insert(70000);
  std::cout << "width " << ids.width() << ", ";

  rdbkit::Quicklist queue({.fill = 2});
  for (const char* job : {"a", "b", "c"}) queue.push_back(job);
  std::cout << queue.node_count() << " nodes, ";

  rdbkit::SortedSet scores;
  scores.set("ann", 12);
  scores.set("bob", 7);
  std::cout << "rank " << scores.order().rank(*scores.find("ann")) << '\n';
}
