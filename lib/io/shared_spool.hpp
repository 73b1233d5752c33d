#pragma once

#include <vector>

#include "lib/io/file.hpp"

namespace rdbkit {

// One temporary file for many streams that are written by turns, so that together they take one descriptor.
// Each stream has extents in it, of which each is twice as large as the one before.
class SharedSpool {
 public:
  class Stream final : public Sink {
   public:
    // The spool must outlive it.
    explicit Stream(SharedSpool& spool) : spool_(spool) {}

    void write(std::string_view bytes) override;
    void copy_to(Sink& sink) const;

   private:
    struct Extent {
      std::uint64_t offset = 0;
      std::uint64_t capacity = 0;
      std::uint64_t size = 0;
    };

    void add_extent();

    SharedSpool& spool_;
    std::vector<Extent> extents_;
  };

 private:
  File file_ = File::temporary();
  std::uint64_t end_ = 0;
};

}  // namespace rdbkit
