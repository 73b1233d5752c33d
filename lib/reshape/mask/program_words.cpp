#include "lib/reshape/mask/program_words.hpp"

#include <set>

#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"
#include "lib/reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

// No name of a person, a place or a firm belongs here, even if it is a common word too, as mark and bill are.
constexpr std::string_view program_word_list = R"(
access account ack action active activity added addr address addresses admin after agent alert all amount analytics api
app application archive arg argument article asset async at attempt attr attribute audit auth author avatar backup
balance basket batch batches before billing birth birthday blacklist block blocked blog body book booking born browser
bucket buffer build by byte cache cached callback campaign cancelled captcha card cart catalog categories category
channel chat check checkout checksum child children city class click client closed cluster code collection color column
comment company complete completed config confirmed connection consumer contact content context conversation cookie cost
count counter countries country coupon created creation credit cron csrf currency current cursor customer daily data
database date day db dead debug default delay delayed delete deleted delivery delta department depth desc description
detail dev device digest disabled discount display dob doc document domain done download draft due duration edge email
employee enabled encoding end ended endpoint enqueued entity entries entry env error etag event expiration expire
expired expiry export external failed failure favorite feature feed field file filter finished first flag folder
follower following for form format friend from full game gender geo global greeting group guest handler has hash
hashes header health heartbeat height hidden high history hit host hostname hour hourly html http https id idempotency
idle idx image import in inbox index indexes info instance internal interval inventory invite invoice ip is issue item
job join json key kind label lang language last lat latency latest latitude leaderboard lease length level like limit
line link list live lng locale location lock locked log logged login logout lon longitude lookup low mail main map
media member membership message meta metadata method metric minute mobile mode model modified module month monthly ms
msg mutex name namespace new next node nonce note notification num number oauth object of offer offline offset ok old on
online open option order org organization origin otp outbox output owner page paid param parent password path payload
payment pending permission phone photo pid pin plan platform player point policy pool port position post postal postcode
preference prefix presence prev previous price primary priority private process processed processing prod product
production profile progress project properties property provider public published purchase push qty quantity queries
query queue queued quota rank ranking rate ratelimit rating raw read ready reason receipt received recent recipient
record ref reference refresh region remaining replies reply report request reserved reset resource response result
retries retry review revision role room route row rule run running salt sample schedule scheduled schema scope score
search second secret seen sender sensor sent seq sequence server service sess session set setting shard share shipping
shop signature site size sku slot slug snapshot socket sort source staging start started stat state status statuses step
stock storage store stream street string sub subject subscriber subscription success sum summary surname sync system
table tag target task tax team temp template tenant test text theme thread throttle thumbnail ticket tier time timeline
timeout timer timestamp timezone title tmp to token top topic total trace track tracking transaction tries ts ttl type tz
uid unique unit unread update updated upload uri url usage user username uuid v valid value variant verification
verified version video view visit visitor vote wait waiting wallet web webhook week weekly weight width window wishlist
worker workflow workspace write year zip zone
)";

bool is_listed(std::string_view word) {
  static const std::set<std::string_view> listed = [] {
    std::set<std::string_view> words;
    for (const std::string_view line : split(program_word_list, '\n')) {
      for (const std::string_view each : split(line, ' ')) words.insert(each);
    }
    words.erase("");
    return words;
  }();
  const std::string lower = lower_case(word);
  if (listed.contains(lower)) return true;
  constexpr std::size_t shortest_plural = 3;
  return lower.size() >= shortest_plural && lower.ends_with('s') &&
         listed.contains(lower.substr(0, lower.size() - 1));
}

bool is_ascii_capital(char byte) { return byte >= 'A' && byte <= 'Z'; }

}  // namespace

bool is_program_word(std::string_view word) {
  if (!word.empty() && is_ascii_digit(byte_at(&word.back()))) word.remove_suffix(1);
  std::size_t start = 0;
  for (std::size_t at = 1; at < word.size(); ++at) {
    if (!is_ascii_capital(word[at]) || is_ascii_capital(word[at - 1])) continue;
    if (!is_listed(word.substr(start, at - start))) return false;
    start = at;
  }
  return is_listed(word.substr(start));
}

}  // namespace rdbkit
