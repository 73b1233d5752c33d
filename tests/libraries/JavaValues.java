// java JavaValues.java SEED COUNT prints a line of JSON for each random value: [Base64, outermost format, document]
import java.io.*;
import java.math.*;
import java.time.*;
import java.time.format.DateTimeFormatter;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.Supplier;
import java.util.stream.Collectors;

public class JavaValues {
  // A value and the JSON text of its document.
  record Sample(Object value, String json) {}

  enum Tier {
    BASIC,
    GOLD {}
  }

  record Pair(Object left, short right) implements Serializable {}

  static class Base implements Serializable {
    long id = -7;
    Object inner;
  }

  static class Derived extends Base {
    char initial = 'é';
    Object self = this;
  }

  static class Basket extends HashMap<String, Object> {
    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeObject("label");
    }
  }

  static class Careless implements Serializable {
    String name = "never written";

    private void writeObject(ObjectOutputStream out) throws IOException { out.writeByte(1); }
  }

  public static class External implements Externalizable {
    Object inner;

    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeByte(1);
      out.writeObject(inner);
    }

    public void readExternal(ObjectInput in) {}
  }

  static final List<String> WORDS = List.of("kiln", "Zoé", "日本", "🙂", "a\\n", "\"q\"", "\n", "\0");
  static final String BYTE_ONE = "{\"$bytes\":\"AQ==\"}";
  static Random chance;

  final List<Sample> made = new ArrayList<>();

  static <T> T pick(List<T> choices) { return choices.get(chance.nextInt(choices.size())); }

  static String quoted(String text) {
    return text.chars()
        .mapToObj(unit
            -> unit >= '0' && unit < '[' || unit >= 'a' && unit <= 'z'
                ? Character.toString(unit)
                : "\\u" + HexFormat.of().toHexDigits((char) unit))
        .collect(Collectors.joining("", "\"", "\""));
  }

  static Sample plain(Object value) { return new Sample(value, String.valueOf(value)); }

  static Sample tagged(Object value, String tag, Object text) {
    return new Sample(value, "{\"$" + tag + "\":" + quoted(text.toString()) + "}");
  }

  // Each ' in `parts` stands for a double quote.
  static Sample instance(Object value, String parts, Object... inner) {
    return new Sample(value,
        "{\"$object\":\"" + value.getClass().getName() + "\"," + parts.replace('\'', '"').formatted(inner) + "}");
  }

  // Some were made before, and are stored as references.
  Sample one(int depth) {
    if (!made.isEmpty() && chance.nextInt(6) == 0) return pick(made);
    List<Supplier<Sample>> makers = depth > 0 && chance.nextInt(5) < 3
        ? List.of(() -> list(depth - 1, chance.nextInt(4)), () -> map(depth - 1), () -> object(depth - 1))
        : List.of(JavaValues::text, JavaValues::number, JavaValues::time, JavaValues::otherLeaf);
    Sample sample = pick(makers).get();
    made.add(sample);
    return sample;
  }

  static Sample text() {
    StringJoiner words = new StringJoiner(" ");
    for (int left = chance.nextInt(500) == 0 ? 20_000 : pick(List.of(0, 2, 90)); left > 0; --left)
      words.add(pick(WORDS));
    return new Sample(words.toString(), quoted(words.toString()));
  }

  static Sample number() {
    long bits = chance.nextLong() >> chance.nextInt(64);
    BigInteger big = BigInteger.valueOf(bits).shiftLeft(chance.nextInt(40));
    BigDecimal decimal = new BigDecimal(big, chance.nextInt(30));
    return pick(List.of(plain(bits), plain((int) bits), plain((short) bits), plain((byte) bits), plain(big),
        plain(bits / 1024.0), plain((short) bits / 10f), tagged(decimal, "decimal", decimal.toPlainString())));
  }

  static Sample time() {
    int nanos = pick(List.of(0, 250_000_000, 123_456_789));
    long seconds = chance.nextLong(-1_000_000_000, 4_000_000_000L) / 3600 * 3600 + pick(List.of(0, 60, 61));
    Instant instant = Instant.ofEpochSecond(seconds, nanos);
    String local = "uuuu-MM-dd'T'HH:mm:ss" + (nanos == 0 ? "" : nanos % 1000 == 0 ? ".SSSSSS" : ".SSSSSSSSS");
    DateTimeFormatter withOffset = DateTimeFormatter.ofPattern(local + "xxxxx");
    ZonedDateTime zoned = instant.atZone(ZoneId.of("Europe/Amsterdam"));
    OffsetDateTime offset = instant.atOffset(ZoneOffset.ofHoursMinutes(-3, -7));
    String utc = withOffset.format(instant.atOffset(ZoneOffset.UTC));
    return pick(List.of(tagged(instant, "datetime", utc),
        tagged(nanos % 1000 == 0 ? Date.from(instant) : java.sql.Timestamp.from(instant), "datetime", utc),
        tagged(zoned, "datetime", withOffset.format(zoned) + "[Europe/Amsterdam]"),
        tagged(offset, "datetime", withOffset.format(offset)),
        tagged(zoned.toLocalDateTime(), "datetime", DateTimeFormatter.ofPattern(local).format(zoned)),
        tagged(zoned.toLocalDate(), "date", zoned.toLocalDate()),
        instance(Duration.ofSeconds(seconds, nanos), "'state':{'seconds':%d,'nanos':%d}", seconds, nanos),
        instance(YearMonth.of(2031, 4), "'state':{'year':2031,'month':4}")));
  }

  static Sample otherLeaf() {
    UUID id = new UUID(chance.nextLong(), chance.nextLong());
    Tier tier = pick(List.of(Tier.values()));
    Set<Integer> set =
        pick(List.of(new HashSet<>(Set.of(7)), new LinkedHashSet<>(Set.of(7)), new TreeSet<>(Set.of(7)), Set.of(7)));
    return pick(List.of(plain(null), plain(chance.nextBoolean()), tagged(id, "uuid", id),
        tagged(tier, "enum", tier.name()), new Sample(set, "{\"$set\":[7]}"), new Sample(new byte[] {1}, BYTE_ONE),
        new Sample(new int[][] {{1, -2}, {}}, "[[1,-2],[]]"), new Sample("Zoé".toCharArray(), quoted("Zoé")),
        new Sample(new EnumMap<>(Map.of(Tier.GOLD, 2)), "{\"GOLD\":2}"),
        instance(new Careless(), "'state':{},'written':[%s]", BYTE_ONE)));
  }

  Sample list(int depth, int size) {
    List<Object> values = new ArrayList<>();
    StringJoiner json = new StringJoiner(",", "[", "]");
    while (values.size() < size) {
      Sample sample = one(depth);
      values.add(sample.value);
      json.add(sample.json);
    }
    List<Object> forms = new ArrayList<>(List.of(values, values.toArray(), new LinkedList<>(values),
        new CopyOnWriteArrayList<>(values), values.stream().toList()));
    if (!values.contains(null)) {
      forms.addAll(List.of(List.copyOf(values), new ArrayDeque<>(values), new ConcurrentLinkedQueue<>(values),
          new LinkedBlockingQueue<>(values)));
    }
    return new Sample(pick(forms), json.toString());
  }

  // Of one entry, since each kind has its own order.
  Sample map(int depth) {
    Sample inner = one(depth);
    Map<String, Object> entry = Collections.singletonMap("key", inner.value);
    List<Object> forms =
        new ArrayList<>(List.of(new HashMap<>(entry), new LinkedHashMap<>(entry), new TreeMap<>(entry)));
    if (inner.value != null) {
      forms.addAll(List.of(Map.copyOf(entry), new Hashtable<>(entry), new ConcurrentHashMap<>(entry),
          new ConcurrentSkipListMap<>(entry)));
    }
    return new Sample(pick(forms), "{\"key\":" + inner.json + "}");
  }

  Sample object(int depth) {
    Sample inner = one(depth);
    Derived derived = new Derived();
    derived.inner = inner.value;
    External external = new External();
    external.inner = inner.value;
    Basket basket = new Basket();
    basket.put("key", inner.value);
    return pick(List.of(
        instance(derived, "'state':{'id':-7,'inner':%s,'initial':'\\u00e9','self':{'$cycle':true}}", inner.json),
        instance(new Pair(inner.value, (short) 3), "'state':{'right':3,'left':%s}", inner.json),
        instance(external, "'state':{},'written':[%s,%s]", BYTE_ONE, inner.json),
        instance(
            basket, "'state':{'loadFactor':0.75,'threshold':12},'items':{'key':%s},'written':['label']", inner.json),
        instance(Collections.singletonList(inner.value), "'state':{'element':%s}", inner.json)));
  }

  public static void main(String[] words) throws IOException {
    chance = new Random(Long.parseLong(words[0]));
    for (int index = 0; index < Integer.parseInt(words[1]); ++index) {
      Sample sample = index == 0 ? new JavaValues().list(1, 2000) : new JavaValues().list(3, 3);
      ByteArrayOutputStream stored = new ByteArrayOutputStream();
      try (ObjectOutputStream out = new ObjectOutputStream(stored)) {
        out.writeObject(sample.value);
        if (chance.nextInt(10) == 0) out.reset();
      }
      System.out.println(
          "[\"" + Base64.getEncoder().encodeToString(stored.toByteArray()) + "\",\"java\"," + sample.json + "]");
    }
  }
}
