// Input::fork(), and the sources that are made of an Input.
#include "lib/io/spool.hpp"

namespace rdbkit {
namespace {

// Gives a pipe the fork() that a file has. What a fork reads is spooled until the pipe's own reader has caught up.
class ForkableSource final : public Source {
 public:
  explicit ForkableSource(std::unique_ptr<Source> source) : source_(std::move(source)) {}

  std::size_t read(char* into, std::size_t size) override {
    if (position_ < ahead_.size()) return read_ahead(position_, into, size);
    ahead_.clear();
    position_ = 0;
    return source_->read(into, size);
  }
  std::unique_ptr<Source> fork() override { return std::make_unique<Fork>(*this); }
  void find_damage() override { source_->find_damage(); }

 private:
  class Fork final : public Source {
   public:
    explicit Fork(ForkableSource& origin) : origin_(origin), position_(origin.position_) {}
    std::size_t read(char* into, std::size_t size) override { return origin_.read_ahead(position_, into, size); }

   private:
    ForkableSource& origin_;
    std::uint64_t position_;
  };

  std::size_t read_ahead(std::uint64_t& position, char* into, std::size_t size) {
    if (position < ahead_.size()) {
      size = std::min<std::uint64_t>(size, ahead_.size() - position);
      ahead_.read_at(position, into, size);
    } else {
      size = source_->read(into, size);
      ahead_.out().write({into, size});
    }
    position += size;
    return size;
  }

  std::unique_ptr<Source> source_;
  Spool ahead_;
  std::uint64_t position_ = 0;
};

// Some bytes in memory, and then a source that is made only if it is reached.
class BufferedFork final : public Source {
 public:
  BufferedFork(std::string_view buffered, std::unique_ptr<Source>& rest) : buffered_(buffered), owner_(rest) {}

  std::size_t read(char* into, std::size_t size) override {
    const std::size_t got = buffered_.copy(into, size);
    buffered_.remove_prefix(got);
    if (got > 0) return got;
    if (!rest_) rest_ = owner_->fork();
    if (!rest_) {
      owner_ = std::make_unique<ForkableSource>(std::move(owner_));
      rest_ = owner_->fork();
    }
    return rest_->read(into, size);
  }
  std::optional<std::uint64_t> remaining() const override {
    const std::optional<std::uint64_t> unread = (rest_ ? rest_ : owner_)->remaining();
    return unread ? std::optional(*unread + buffered_.size()) : std::nullopt;
  }

 private:
  std::string_view buffered_;
  std::unique_ptr<Source>& owner_;
  std::unique_ptr<Source> rest_;
};

class RestOfInput final : public Source {
 public:
  explicit RestOfInput(Input input) : input_(std::move(input)) {}

  std::size_t read(char* into, std::size_t size) override { return input_.read_some(into, size); }
  void find_damage() override { input_.find_damage(); }

 private:
  Input input_;
};

}  // namespace

Input Input::fork() {
  if (!source_) return Input(buffered(), offset());
  return Input(std::make_unique<BufferedFork>(buffered(), source_), offset());
}

std::unique_ptr<Source> rest_of(Input input) { return std::make_unique<RestOfInput>(std::move(input)); }

}  // namespace rdbkit
