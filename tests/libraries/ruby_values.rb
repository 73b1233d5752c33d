# ruby ruby_values.rb SEED COUNT prints a line of JSON for each random value: [Base64, outermost format, document]
require "active_support"
require "active_support/cache"
require "active_support/hash_with_indifferent_access"
require "active_support/time"
require "bigdecimal"
require "date"
require "json"
require "set"
require "zlib"

WORDS = ["kiln", "Zoé", "日本", "🙂", "a\\n", '"q"', "\n", "\0"].freeze
Point = Struct.new(:x, :y)

class Plain
  attr_accessor :first, :second
end

# Marshal gives these two their numbers at different times.
class Wrapper
  def initialize(inner) = @inner = inner
  def marshal_dump = [@inner]
end

class Page < Array
  attr_accessor :total
end

class Token
  def _dump(_depth) = "token é".encode("ISO-8859-15")
end

# Each method gives a value and its document.
class Values
  LEAVES = %i[constant text encoded symbol integer real decimal time date other_leaf].freeze
  CONTAINERS = %i[array map object].freeze

  def initialize = @made = []

  def array(depth, size = rand(5))
    samples = Array.new(size) { one(depth) }
    [samples.map(&:first), samples.map(&:last)]
  end

  private

  # Some were made before, and are stored as references.
  def one(depth)
    return @made.sample if @made.any? && rand < 0.2

    @made << (depth.positive? && rand < 0.6 ? send(CONTAINERS.sample, depth - 1) : send(LEAVES.sample))
    @made.last
  end

  def instance(name, state) = { "$object" => name, "state" => state }
  def bytes(string) = { "$bytes" => [string].pack("m0") }

  def constant = [[nil, true, false, ""].sample] * 2
  def text = [Array.new([2, 3, 90].sample) { WORDS.sample }.join(" ")] * 2
  def integer = [[1, -1].sample * (2**rand(100) - rand(2))] * 2

  def encoded
    value = ["\xc1".b + Random.bytes(9), "日本".encode("Shift_JIS")].sample
    [[value, bytes(value)], ["plain".encode("US-ASCII"), "plain"]].sample
  end

  def symbol
    name = ["E", "active", "état", "name#{rand(300)}"].sample
    [name.to_sym, { "$symbol" => name }]
  end

  def real
    value = (rand - 0.5) * 10.0**rand(-30..30)
    [[value, value], [value, value], [100.0, 100.0], [Float::NAN, "nan"], [-Float::INFINITY, "-inf"]].sample
  end

  def decimal
    value = BigDecimal("#{rand(-99_999..99_999)}e#{rand(-9..9)}")
    [value, { "$decimal" => value.to_s("F") }]
  end

  def time
    nanos, digits = [[0, 0], [250_000_000, 6], [123_456_789, 9]].sample
    value = Time.at(rand(-10**9..4 * 10**9), nanos, :nsec, in: ["UTC", "+05:30", "-08:00"].sample)
    text = value.strftime(digits.zero? ? "%FT%T%:z" : "%FT%T.%#{digits}N%:z")
    [[value, value.to_datetime].sample, { "$datetime" => text }]
  end

  def date
    value = Date.new(1600, 1, 1) + rand(200_000)
    [value, { "$date" => value.iso8601 }]
  end

  def other_leaf
    utc = { "$datetime" => "2026-03-04T05:06:07+00:00" }
    local = { "$datetime" => "2026-03-04T14:06:07+00:00" }
    [[Set[1, "a"], { "$set" => [1, "a"] }],
     [Rational(1, 3), instance("Rational", [1, 3])],
     [/a+é/i, instance("Regexp", "a+é")],
     [Comparable, instance("Class", "Comparable")],
     [Token.new, instance("Token", bytes("token \xe9".b))],
     [1..5, instance("Range", { "excl" => false, "begin" => 1, "end" => 5 })],
     [Time.utc(2026, 3, 4, 5, 6, 7).in_time_zone("Tokyo"),
      instance("ActiveSupport::TimeWithZone", [utc, "Tokyo", local])]].sample
  end

  def map(depth)
    values, documents = array(depth)
    keys = values.each_index.map { |index| [index, "key é #{index}", :"key#{index}"].sample }
    value = keys.zip(values).to_h
    value.default = "none" if rand < 0.2
    [value, keys.map { |key| key.is_a?(Symbol) ? ":#{key}" : key.to_s }.zip(documents).to_h]
  end

  def object(depth)
    (first, second), documents = array(depth, 2)
    plain = Plain.new.extend(Comparable)
    plain.first = first
    plain.second = plain
    page = Page[first]
    page.total = second
    [[page, { "$object" => "Page", "items" => documents.take(1), "state" => { "@total" => documents[1] } }],
     [plain, instance("Plain", { "@first" => documents[0], "@second" => { "$cycle" => true } })],
     [Point.new(first, second), instance("Point", %w[x y].zip(documents).to_h)],
     [Wrapper.new(first), instance("Wrapper", documents.take(1))],
     [ActiveSupport::HashWithIndifferentAccess.new(id: 7), { "id" => 7 }]].sample
  end
end

# An entry of the Rails that is installed. Each of its variables but the value is a plain number, text or boolean.
def rails_entry(value, document)
  options = { compress: rand < 0.5, compress_threshold: 1, version: "v1", expires_in: 60 }
  entry = ActiveSupport::Cache::Entry.new(value, **options)
  state = entry.instance_variables.to_h { |name| [name.to_s, entry.instance_variable_get(name)] }
  [Marshal.dump(entry), "marshal", { "$object" => entry.class.name, "state" => state.merge("@value" => document) }]
end

srand(Integer(ARGV[0]))
Integer(ARGV[1]).times do |index|
  value, document = index.zero? ? Values.new.array(1, 2000) : Values.new.array(3, 3)
  stored, format, document = [[Marshal.dump(value), "marshal", document], rails_entry(value, document)].sample
  puts JSON.generate([[stored].pack("m0"), format, document])
end
