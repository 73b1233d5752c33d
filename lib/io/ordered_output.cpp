#include "lib/io/ordered_output.hpp"

namespace rdbkit {

void OrderedOutput::write_heading(std::string_view heading) {
  if (!heading_) {
    undecided_ = Heading{out_.position(), std::string(heading)};
  } else if (*heading_ != heading) {
    out_.write(heading);
  }
  heading_ = heading;
}

void OrderedOutput::deliver() {
  turn_.wait();
  out_.rewind(whole_records_);
  out_.flush();
  if (heading_ && !undecided_) shared_.heading = *heading_;
  out_.clear();
  delivered_ = whole_records_ = 0;
  undecided_.reset();
  heading_.reset();
}

void OrderedOutput::write(std::string_view bytes) {
  turn_.wait();
  const std::uint64_t start = delivered_;
  delivered_ += bytes.size();
  if (undecided_ && undecided_->position < delivered_) {
    if (undecided_->bytes != shared_.heading) {
      shared_.sink.write(bytes.substr(0, undecided_->position - start));
      shared_.sink.write(undecided_->bytes);
      bytes.remove_prefix(undecided_->position - start);
    }
    undecided_.reset();
  }
  shared_.sink.write(bytes);
}

}  // namespace rdbkit
