#include "tools/jobs/generate.hpp"

#include <stdexcept>

#include "formats/dispatch/conversion.hpp"
#include "formats/json/syntax/emit.hpp"
#include "lib/analysis/validate/validate.hpp"
#include "lib/fixtures/fixtures.hpp"
#include "tools/jobs/output_names.hpp"

namespace rdbkit {
namespace {

constexpr const char* list_of_cases = "cases.jsonl";

bool is_generated_file(const std::filesystem::path& path) {
  const bool has_our_extension = path.extension() == ".rdb" || path.extension() == ".jsonl";
  return has_our_extension && std::filesystem::exists(path.parent_path() / list_of_cases);
}

DataFile open_fixture(const Fixture& fixture) {
  const auto fetch = [&](const std::string& /*name*/) {
    File file = File::temporary();
    file.write(fixture.bytes);
    return file;
  };
  return {fixture.name, {}, {.fetch = fetch}};
}

void write_fixture(const Fixture& fixture, const OutputFolder& folder, JsonObject& listing) {
  const std::unique_ptr<OutputFile> file = folder.create(fixture.name + ".rdb");
  file->write(fixture.bytes);
  file->commit();
  listing.text("file", fixture.name + ".rdb");
}

void write_expected(const Fixture& fixture, const OutputFolder& folder, JsonObject& listing) {
  DataFile snapshot = open_fixture(fixture);
  const std::unique_ptr<OutputFile> file = folder.create(fixture.name + ".jsonl");
  convert(std::array{&snapshot}, *file, {});
  file->commit();
  listing.text("expected", fixture.name + ".jsonl");
}

// The offset is the one that `validate` gives.
void list_fault(const Fixture& fixture, JsonObject& listing) {
  DataFile snapshot = open_fixture(fixture);
  const ValidationReport report = validate(snapshot, {});
  const auto first = std::ranges::find(report.findings.listed(), Severity::error, &Finding::severity);
  if (report.valid() || first->code != fixture.fault)
    throw std::logic_error(fixture.name + " lacks the fault that it was made for");
  listing.text("code", name_of(first->code)).number("offset", first->place.offset);
}

}  // namespace

GenerateResult run_generate(const GenerateRequest& request) {
  if (is_stream(request.folder)) fail(ErrorCode::bad_argument, "the output is a folder; name one with -o");
  const Release& release = request.target ? release_named(*request.target) : reference_release();
  OutputFolder folder(request.folder, {"generated files", is_generated_file, "name a new folder"},
                      {.replace = request.replace});
  const std::unique_ptr<OutputFile> cases = folder.create(list_of_cases);
  Output out(*cases);
  GenerateResult result{std::string(release.name)};
  for (const auto make : {sound_fixtures, damaged_fixtures}) {
    for (const Fixture& fixture : make(release)) {
      JsonObject listing(out);
      write_fixture(fixture, folder, listing);
      fixture.fault ? list_fault(fixture, listing) : write_expected(fixture, folder, listing);
      listing.close();
      out.put('\n');
      ++(fixture.fault ? result.damaged_files : result.sound_files);
    }
  }
  out.flush();
  cases->commit();
  folder.commit();
  return result;
}

}  // namespace rdbkit
