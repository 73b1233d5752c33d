<?php
// php php_values.php SEED COUNT SOCKET prints a JSON line for each random value: [Base64, outermost format, document]
// phpredis takes its options only once it is connected, so it needs the socket of a server.
error_reporting(E_ALL & ~E_DEPRECATED);

const WORDS = ["kiln", "Zoé", "日本", "🙂", "a\\n", '"q";', "\n", "\0", "|"];

enum Tier: int { case Basic = 1; case Gold = 2; }

class Plain {
    public function __construct(public $open, protected $shared, private $own) {}
}

class Modern {
    public function __construct(private $inner) {}
    public function __serialize(): array { return [$this->inner, "end"]; }
}

class Custom implements Serializable {
    public function __construct(private $inner) {}
    public function serialize() { return serialize([$this->inner]); }
    public function unserialize($data) {}
}

class Token implements Serializable {
    public function serialize() { return "token 7"; }
    public function unserialize($data) {}
}

function pick(array $choices) { return $choices[mt_rand(0, count($choices) - 1)]; }
function instance(string $name, $state): array { return ['$object' => $name, "state" => $state]; }

// Each method gives a value and its document.
class Values {
    private array $made = [];
    private array $variables = [];

    // Some of its items are variables that other arrays have too, by &.
    public function map(int $depth, int $size, bool $is_list): array {
        $value = $document = [];
        for ($index = 0; $index < $size; ++$index) {
            $key = $is_list ? $index : "key é $index";
            if (mt_rand(0, 4) > 0) {
                [$value[$key], $document[$key]] = $this->one($depth);
                continue;
            }
            if (!$this->variables || mt_rand(0, 1)) $this->variables[] = $this->one($depth);
            $chosen = mt_rand(0, count($this->variables) - 1);
            $value[$key] = &$this->variables[$chosen][0];
            $document[$key] = $this->variables[$chosen][1];
        }
        return [$value, $document];
    }

    // Some were made before, and are stored as references.
    private function one(int $depth): array {
        if ($this->made && mt_rand(0, 4) == 0) return pick($this->made);
        $sample = match ($depth > 0 ? mt_rand(0, 4) : 0) {
            0, 1 => $this->leaf(),
            2, 3 => $this->map($depth - 1, mt_rand(0, 4), mt_rand(0, 1)),
            4 => $this->object($depth - 1),
        };
        return $this->made[] = $sample;
    }

    private function leaf(): array {
        $text = implode(" ", array_map(fn() => pick(WORDS), range(0, pick([1, 2, 90]))));
        $integer = pick([1, -1]) * ((1 << mt_rand(0, 62)) - mt_rand(0, 1));
        $real = mt_rand(-999999, 999999) / 7.0 * 10.0 ** mt_rand(-30, 30);
        $same = pick([null, true, false, "", [], $text, $text, $integer, $integer, PHP_INT_MIN, $real, 5.0]);
        $binary = "\xc1" . pack("N", mt_rand());
        $tier = pick(Tier::cases());
        $date = ["date" => "2026-03-04 05:06:07.000000", "timezone_type" => 3, "timezone" => "Asia/Tokyo"];
        return mt_rand(0, 1) ? [$same, $same] : pick([
            [NAN, "nan"],
            [-INF, "-inf"],
            [$binary, ['$bytes' => base64_encode($binary)]],
            [$tier, ['$enum' => $tier->name]],
            [new Token(), instance("Token", "token 7")],
            [new stdClass(), instance("stdClass", new stdClass())],
            [new DateTime("2026-03-04 05:06:07 Asia/Tokyo"), instance("DateTime", $date)],
        ]);
    }

    private function object(int $depth): array {
        [$inner, $document] = $this->one($depth);
        $loop = new Plain(null, $inner, 3);
        $loop->open = $loop;
        return pick([
            [$loop, instance("Plain", ["open" => ['$cycle' => true], "shared" => $document, "own" => 3])],
            [new Modern($inner), instance("Modern", [$document, "end"])],
            [new Custom($inner), instance("Custom", [$document])],
            [(object)["name" => $inner], instance("stdClass", ["name" => $document])],
            [new ArrayObject([$inner]), instance("ArrayObject", [0, [$document], [], null])],
        ]);
    }
}

function as_session(array $value, string $handler): string {
    ini_set("session.serialize_handler", $handler);
    session_start(["save_path" => getcwd(), "use_cookies" => 0, "cache_limiter" => ""]);
    $_SESSION = $value;
    $stored = session_encode();
    session_destroy();
    return $stored;
}

function as_packed(Redis $redis, array $value, int $compression): string {
    $redis->setOption(Redis::OPT_SERIALIZER, pick([Redis::SERIALIZER_PHP, Redis::SERIALIZER_IGBINARY]));
    $redis->setOption(Redis::OPT_COMPRESSION, $compression);
    return $redis->_pack($value);
}

ob_start();  // No session starts once something has been printed.
mt_srand((int)$argv[1]);
$redis = new Redis();
$redis->connect($argv[3]);
for ($index = 0; $index < (int)$argv[2]; ++$index) {
    [$value, $document] = $index < 9 ? (new Values())->map(1, 600, false) : (new Values())->map(3, 4, false);
    [$stored, $format] = match ($index % 9) {
        0, 1 => [serialize($value), "php"],
        2, 3 => [igbinary_serialize($value), "igbinary"],
        4 => [as_session($value, "php"), "php-session"],
        5 => [as_session($value, "php_binary"), "php-session"],
        6 => [as_packed($redis, $value, Redis::COMPRESSION_LZF), "lzf"],
        7 => [as_packed($redis, $value, Redis::COMPRESSION_LZ4), "lz4"],
        8 => [as_packed($redis, $value, Redis::COMPRESSION_ZSTD), "zstd"],
    };
    $sample = [base64_encode($stored), $format, $document];
    echo json_encode($sample, JSON_PRESERVE_ZERO_FRACTION | JSON_THROW_ON_ERROR), "\n";
}
