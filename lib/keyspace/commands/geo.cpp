// Sorted sets as places on the earth.
#include <algorithm>
#include <cmath>

#include "lib/base/numbers.hpp"
#include "lib/keyspace/commands/call.hpp"
#include "lib/keyspace/commands/geo_cells.hpp"

namespace rdbkit {
namespace {

// LONGITUDE LATITUDE
GeoPoint point_at(const Call& call, std::size_t index) {
  const GeoPoint point{to_double(call[index]), to_double(call[index + 1])};
  if (std::fabs(point.longitude) > GeoPoint::greatest_longitude ||
      std::fabs(point.latitude) > GeoPoint::greatest_latitude)
    refuse(fmt::format("invalid longitude,latitude pair {:f},{:f}", point.longitude, point.latitude));
  return point;
}

std::optional<GeoPoint> point_of_member(const ZsetObject* places, std::string_view member) {
  const std::optional<double> score = places == nullptr ? std::nullopt : places->score(member);
  return score ? std::optional(GeoPoint::of_score(*score)) : std::nullopt;
}

double metres_per_unit_at(const Call& call, std::size_t index) {
  for (const auto& [unit, metres] : {std::pair("m", 1.0), {"km", 1000}, {"ft", 0.3048}, {"mi", 1609.34}}) {
    if (call.is(index, unit)) return metres;
  }
  refuse("unsupported unit provided. please use M, KM, FT, MI");
}

Reply distance_reply(double distance) { return bulk(fmt::format("{:.4f}", distance)); }

Reply point_reply(const Call& call, GeoPoint point) {
  const auto text = [&](double angle) {
    return call.release_has(Feature::short_coordinates) ? call.score(angle) : bulk(float_sum(angle, 0));
  };
  return array({text(point.longitude), text(point.latitude)});
}

Reply geoadd(Call& call) {
  std::vector<std::string> zadd = {"zadd", std::string(call[1])};
  std::size_t index = 2;
  for (; call.is(index, "nx") || call.is(index, "xx") || call.is(index, "ch"); ++index)
    zadd.push_back(lower_case(call[index]));
  const auto has = [&](std::string_view option) { return std::count(zadd.begin() + 2, zadd.end(), option) > 0; };
  if ((call.size() - index) % 3 != 0 || (has("nx") && has("xx"))) refuse_syntax();
  for (; index < call.size(); index += 3) {
    zadd.push_back(std::to_string(point_at(call, index).score()));
    zadd.emplace_back(call[index + 2]);
  }
  return call.run_instead(zadd);
}

Reply geopos(Call& call) {
  const auto* places = call.find<ZsetObject>(1);
  Reply answers = array();
  for (std::size_t member = 2; member < call.size(); ++member) {
    const std::optional<GeoPoint> point = point_of_member(places, call[member]);
    if (!point) {
      append(answers, Reply());
    } else {
      append(answers, call.name() == "geohash" ? bulk(point->geohash()) : point_reply(call, *point));
    }
  }
  return answers;
}

Reply geodist(Call& call) {
  if (call.size() > 5) refuse_syntax();
  const double unit = call.size() == 5 ? metres_per_unit_at(call, 4) : 1;
  const std::optional<GeoPoint> from = point_of_member(call.find<ZsetObject>(1), call[2]);
  const std::optional<GeoPoint> to = point_of_member(call.find<ZsetObject>(1), call[3]);
  if (!from || !to) return {};
  return distance_reply(geo_distance(*from, *to, call.release_has(Feature::meridian_distances)) / unit);
}

// GEOSEARCH has options for what the older commands have in fixed places.
class GeoQuery {
 public:
  explicit GeoQuery(Call& call)
      : places(call.find<ZsetObject>(call.name() == "geosearchstore" ? 2 : 1)),
        call_(call),
        is_search_(call.name().starts_with("geosearch")) {
    for (std::size_t index = read_fixed_words(); index < call.size(); ++index) {
      if (!take_reply_option(index) && !take_store_option(index) && !(is_search_ && take_area_option(index)))
        refuse_syntax();
    }

    if (destination && (with_distance || with_score || with_point)) {
      refuse(fmt::format("{} is not compatible with WITHDIST, WITHHASH and WITHCOORD options",
                         is_search_ ? "GEOSEARCHSTORE" : "STORE option in GEORADIUS"));
    }
    const bool is_polygon = area.shape == GeoArea::Shape::polygon;
    if (is_polygon && !centre_word_.empty()) refuse_syntax();
    if (is_search_ && centre_word_.empty() && !is_polygon)
      refuse(fmt::format("exactly one of FROMMEMBER or FROMLONLAT can be specified for {}", call[0]));
    if (is_search_ && shape_word_.empty())
      refuse(fmt::format("exactly one of BYRADIUS and BYBOX can be specified for {}", call[0]));
    if (takes_any && !count) refuse("the ANY argument requires COUNT argument");
    if (count && !takes_any && !is_descending) is_descending = false;
  }

  const ZsetObject* places;
  GeoArea area;
  double unit = 1;
  std::optional<std::size_t> count;
  bool takes_any = false;
  std::optional<bool> is_descending;  // Unsorted if there is neither ASC nor DESC.
  bool with_distance = false;
  bool with_score = false;
  bool with_point = false;
  std::optional<std::size_t> destination;
  bool stores_distances = false;

 private:
  // Returns the index of the first option.
  std::size_t read_fixed_words() {
    if (call_.name() == "geosearchstore") destination = 1;
    if (is_search_) return destination ? 3 : 2;
    if (!call_.name().starts_with("georadiusbymember")) {
      area.centre = point_at(call_, 2);
      read_radius(4);
      return 6;
    }
    read_centre_member(2);
    if (places != nullptr) read_radius(3);
    return 5;
  }

  void read_centre_member(std::size_t index) {
    const std::optional<GeoPoint> point = point_of_member(places, call_[index]);
    if (places != nullptr && !point) refuse("could not decode requested zset member");
    area.centre = point.value_or(GeoPoint());
  }

  void read_radius(std::size_t index) {
    const double radius = to_double(call_[index], "need numeric radius");
    if (radius < 0) refuse("radius cannot be negative");
    unit = metres_per_unit_at(call_, index + 1);
    area.half_width = area.half_height = radius * unit;
  }

  void read_box(std::size_t index) {
    const double width = to_double(call_[index], "need numeric width");
    const double height = to_double(call_[index + 1], "need numeric height");
    if (width < 0 || height < 0) refuse("height or width cannot be negative");
    unit = metres_per_unit_at(call_, index + 2);
    area.shape = GeoArea::Shape::box;
    area.half_width = width * unit / 2;
    area.half_height = height * unit / 2;
  }

  // Returns the number of words.
  std::size_t read_polygon(std::size_t index) {
    constexpr std::string_view why = "GEOSEARCH BYPOLYGON must have at least 3 vertices";
    const std::size_t corner_count = call_.count_at(index, 3, why);
    if (corner_count > (call_.size() - index - 1) / 2) refuse(why);
    std::vector<GeoPoint> corners;
    while (corners.size() < corner_count) corners.push_back(point_at(call_, index + 1 + 2 * corners.size()));
    area = GeoArea::of_polygon(std::move(corners));
    return 1 + 2 * corner_count;
  }

  // Each of these moves to the option's last word.
  bool take_reply_option(std::size_t& index) {
    const Call::Flags flags = {
        {"withdist", &with_distance}, {"withhash", &with_score}, {"withcoord", &with_point}, {"any", &takes_any}};
    if (call_.take_flag(index, flags)) return true;
    if (call_.is(index, "asc") || call_.is(index, "desc")) {
      is_descending = call_.is(index, "desc");
      return true;
    }
    if (!call_.is(index, "count", 1)) return false;
    if (call_.integer_at(++index) <= 0) refuse("COUNT must be > 0");
    count = call_.count_at(index);
    return true;
  }

  bool take_store_option(std::size_t& index) {
    if (is_search_ && destination && call_.is(index, "storedist")) {
      stores_distances = true;
      return true;
    }
    if (is_search_ || call_.name().ends_with("_ro")) return false;
    if (!call_.is(index, "store", 1) && !call_.is(index, "storedist", 1)) return false;
    stores_distances = call_.is(index, "storedist");
    destination = ++index;
    return true;
  }

  bool take_area_option(std::size_t& index) {
    // An option may be repeated, but not given with another of its kind.
    const auto takes = [&](std::string_view& given, std::string_view word, std::size_t values) {
      if (!call_.is(index, word, values) || !(given.empty() || given == word)) return false;
      given = word;
      return true;
    };
    if (takes(centre_word_, "frommember", 1)) {
      read_centre_member(++index);
    } else if (takes(centre_word_, "fromlonlat", 2)) {
      area.centre = point_at(call_, index + 1);
      index += 2;
    } else if (takes(shape_word_, "byradius", 2)) {
      read_radius(index + 1);
      index += 2;
    } else if (takes(shape_word_, "bybox", 3)) {
      read_box(index + 1);
      index += 3;
    } else if (takes(shape_word_, "bypolygon", 1)) {
      index += read_polygon(index + 1);
    } else {
      return false;
    }
    return true;
  }

  const Call& call_;
  bool is_search_;
  std::string_view centre_word_;
  std::string_view shape_word_;
};

struct GeoMatch {
  std::string member;
  double score;
  double metres;
};

std::vector<GeoMatch> find_matches(const Call& call, const GeoQuery& query) {
  std::vector<GeoMatch> matches;
  if (query.places == nullptr) return matches;
  const auto rank_of = [&](double bound) {
    return query.places->count_while([&](Element /*member*/, double score) { return score < bound; });
  };
  for (const GeoArea::Scores range : query.area.scores_to_search()) {
    const std::size_t first = rank_of(range.minimum);
    query.places->for_each(first, rank_of(range.end) - first, [&](Element member, double score) {
      if (query.takes_any && matches.size() == query.count) return;
      const auto metres =
          query.area.distance_to(GeoPoint::of_score(score), call.release_has(Feature::meridian_distances));
      if (metres) matches.push_back({member.to_string(), score, *metres});
    });
  }

  if (query.is_descending.has_value()) {
    std::ranges::stable_sort(matches, [&](const GeoMatch& left, const GeoMatch& right) {
      return *query.is_descending ? right.metres < left.metres : left.metres < right.metres;
    });
  }
  matches.resize(std::min(matches.size(), query.count.value_or(SIZE_MAX)));
  return matches;
}

Reply geosearch(Call& call) {
  const GeoQuery query(call);
  const std::vector<GeoMatch> matches = find_matches(call, query);
  if (query.destination) {
    SortedSet result;
    for (const GeoMatch& match : matches)
      result.set(match.member, query.stores_distances ? match.metres / query.unit : match.score);
    call.put(*query.destination, ZsetObject(call.store.rules(), std::move(result)));
    return integer(matches.size());
  }

  Reply answers = array();
  for (const GeoMatch& match : matches) {
    Reply answer = array({bulk(match.member)});
    if (query.with_distance) append(answer, distance_reply(match.metres / query.unit));
    if (query.with_score) append(answer, integer(static_cast<std::int64_t>(match.score)));
    if (query.with_point) append(answer, point_reply(call, GeoPoint::of_score(match.score)));
    append(answers, answer.items.size() == 1 ? bulk(match.member) : answer);
  }
  return answers;
}

}  // namespace

std::vector<CommandSpec> geo_commands() {
  return {
      {"geoadd", -5, Keys::first, Effect::its_keys, geoadd},
      {"geopos", -2, Keys::first, Effect::nothing, geopos},
      {"geohash", -2, Keys::first, Effect::nothing, geopos},
      {"geodist", -4, Keys::first, Effect::nothing, geodist},
      {"geosearch", -7, Keys::first, Effect::nothing, geosearch},
      {"geosearchstore", -8, Keys::first_two, Effect::its_keys, geosearch},
      {"georadius", -6, Keys::radius, Effect::its_keys, geosearch},
      {"georadius_ro", -6, Keys::first, Effect::nothing, geosearch},
      {"georadiusbymember", -5, Keys::radius, Effect::its_keys, geosearch},
      {"georadiusbymember_ro", -5, Keys::first, Effect::nothing, geosearch},
  };
}

}  // namespace rdbkit
