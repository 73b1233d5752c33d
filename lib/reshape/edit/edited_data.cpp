#include "lib/reshape/edit/edited_data.hpp"

namespace rdbkit {
namespace {

class EditingReader final : public WrappingReader {
 public:
  EditingReader(std::unique_ptr<RecordReader> inner, const MakeEdit& make_edit)
      : WrappingReader(std::move(inner)), make_edit_(make_edit) {}

 private:
  Choice choose(const Record& record, RecordReader& reader) override {
    if (record.kind == RecordKind::other_hint) return {};
    edited_ = record;
    const RecordEdit::Result result = edit_->apply(edited_, reader);
    return result.keeps ? Choice{&edited_, result.editor} : Choice();
  }

  std::unique_ptr<WrappingReader> wrap(std::unique_ptr<RecordReader> batch_reader) const override {
    return std::make_unique<EditingReader>(std::move(batch_reader), make_edit_);
  }

  const MakeEdit& make_edit_;
  std::unique_ptr<RecordEdit> edit_ = make_edit_();
  Record edited_;
};

}  // namespace

std::unique_ptr<RecordReader> EditedData::read() {
  return std::make_unique<EditingReader>(input().read(), make_edit_);
}

std::unique_ptr<RecordReader> EditedData::make_record_reader() {
  return std::make_unique<EditingReader>(input().make_record_reader(), make_edit_);
}

}  // namespace rdbkit
