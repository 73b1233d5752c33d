"""The benchmark snapshots, which a real server writes."""
from dataclasses import dataclass
from pathlib import Path

from support.redis_server import Server

PRELUDE = """
math.randomseed(42)
local n, r = tonumber(ARGV[1]), math.random
local words = {}
for i = 1, 2000 do local w = '' for _ = 1, r(3, 9) do w = w .. string.char(r(97, 122)) end words[i] = w end
local function word() return words[r(2000)] end
local function hex() return string.format('%07x%07x', r(0, 268435455), r(0, 268435455)) end
"""


@dataclass
class Workload:
    rounds: int
    script: str
    settings: tuple[str, ...] = ()


# 180-350 MB each at scale 1.
WORKLOADS = {
    # A cache: sessions, tokens and counters, a third of them with an expiry.
    "strings": Workload(
        4_000_000,
        """
        for i = 1, n do
          local m, key = i % 4
          if m == 0 then key = 'count:page:' .. i; redis.call('SET', key, r(1, 1000000))
          elseif m == 1 then key = 'token:' .. hex(); redis.call('SET', key, hex() .. hex() .. hex())
          else key = 'session:' .. word() .. ':' .. i
            redis.call('SET', key, '{"user_id":' .. i .. ',"user_name":"' .. word() .. '","user_role":"' .. word() ..
              '","user_city":"' .. word() .. '","csrf":"' .. hex() .. '"}') end
          if i % 3 == 0 then redis.call('EXPIREAT', key, 4102444800 + r(0, 86400)) end
        end""",
    ),
    # An object store: small collections in their packed encodings.
    "compact": Workload(
        1_500_000,
        """
        for i = 1, n do
          local m, a = i % 4, {}
          if m == 0 then
            redis.call('HSET', 'user:' .. i, 'name', word(), 'email', word() .. '@example.com', 'age', r(18, 90),
              'city', word(), 'plan', word(), 'created', 1700000000 + i, 'token', hex(), 'visits', r(0, 5000))
          elseif m == 1 then
            for j = 1, r(5, 60) do a[j] = r(1, 3000000) end
            redis.call('SADD', 'follows:' .. i, unpack(a))
          elseif m == 2 then
            for j = 1, r(3, 25) do a[2*j-1] = r(1, 400000) / 4; a[2*j] = word() end
            redis.call('ZADD', 'rank:' .. i, unpack(a))
          else
            for j = 1, r(3, 30) do a[j] = word() .. ':' .. r(1, 9999) end
            redis.call('RPUSH', 'feed:' .. i, unpack(a))
          end
        end""",
    ),
    # Five keys with millions of elements each.
    "huge": Workload(
        1_500_000,
        """
        for i = 1, n do
          redis.call('HSET', 'huge:hash', 'field:' .. i, word() .. hex())
          redis.call('SADD', 'huge:set', hex())
          redis.call('ZADD', 'huge:zset', r() * 1e6, 'player:' .. i)
          redis.call('RPUSH', 'huge:list', word() .. ' ' .. word() .. ' ' .. i, hex())
          redis.call('XADD', 'huge:stream', (1700000000000 + i) .. '-0', 'sensor', word(), 'value', r(1, 9999))
        end""",
    ),
    # A page cache: large values that LZF compresses.
    "blobs": Workload(
        30_000,
        """
        for i = 1, n do
          local a = {}
          for j = 1, r(50, 800) do a[j] = '<li class="item">' .. word() .. ' ' .. word() .. '</li>\\n' end
          redis.call('SET', 'page:' .. i, table.concat(a))
        end""",
    ),
}

EXTREMES = {
    # Offsets that do not fit 32 bits: 4.5 GB.
    "past-4-gib": Workload(
        450_000,
        """
        for i = 1, n do
          local text = string.rep(word() .. ' ' .. hex() .. ' ', 700):sub(1, 10000)
          if i % 2 == 0 then redis.call('SET', 'text:' .. i, text) else redis.call('RPUSH', 'list:' .. i, text, i) end
        end""",
        ("rdbcompression no",),
    ),
    # One string of 600 MiB, which LZF compresses, beside some small keys.
    "long-string": Workload(
        600,
        """
        for i = 1, n do
          redis.call('APPEND', 'long', string.rep(word() .. ' ' .. hex() .. '\\n', 60000):sub(1, 1048576))
          redis.call('SET', 'short:' .. i, word())
        end""",
        ("proto-max-bulk-len 1gb",),
    ),
}


# Names that no pattern gathers until there are many of them.
USER_NAMES = Workload(
    2_000_000,
    """
    for i = 1, n do
      local name = ''
      for _ = 1, 8 do name = name .. string.char(r(97, 122)) end
      redis.call('SET', 'user:' .. name .. ':cart', r(1, 1000000))
    end""",
)


def make(folder: Path, name: str, scale: float) -> Path:
    """Keeps a snapshot that is there already."""
    path = folder / f"{name}.rdb"
    if not path.exists():
        workload = (WORKLOADS | EXTREMES | {"names": USER_NAMES})[name]
        with Server(None, *workload.settings) as server:
            server("EVAL", PRELUDE + workload.script, 0, int(workload.rounds * scale))
            server.save(folder / "unfinished.rdb").rename(path)
    return path
