#include "lib/snapshot/contents/lua_sandbox.hpp"

#include <chrono>
#include <cstdlib>
#include <memory>

#include <fmt/core.h>
#include <lua.hpp>

#include "lib/base/bytes.hpp"
#include "lib/snapshot/contents/lua_brackets.hpp"

namespace rdbkit {
namespace {

// FUNCTION LOAD gives a library half a second, so one that a server has taken stays far within these.
constexpr std::size_t max_memory = 128 * mib;
constexpr std::uint64_t max_steps = 200'000'000;
constexpr std::chrono::seconds max_time(10);  // For the few steps that take long, as on huge strings.
constexpr int steps_between_looks = 1000;

// Our own code, which has the base library. It is given the compiled body and what sets the release apart,
// and returns the names of the functions. The body sees only `globals`, and the methods of strings.
constexpr std::string_view harness = R"(
local body, number, is_valkey, has_server_global = ...
local lower, match, gsub = string.lower, string.match, string.gsub

for _, name in ipairs({'find', 'match', 'gmatch', 'gfind', 'gsub'}) do
  local search = string[name]
  string[name] = function(text, pattern, ...)
    local _, repeats = gsub(tostring(pattern), '[*+-]', '')
    local _, options = gsub(tostring(pattern), '[?]', '')
    local worst_steps = (#tostring(text) + 1) ^ (repeats + 1) * 2 ^ options * #tostring(pattern)
    if worst_steps > 1e9 then error({}) end
    return search(text, pattern, ...)
  end
end
local rep = string.rep
string.rep = function(text, count) return text == '' and '' or rep(text, count) end

local function read_only(members, prefix)
  return setmetatable({}, {
    __index = function(_, name)
      if members[name] == nil then error(prefix .. tostring(name) .. ' does not exist while a library loads', 2) end
      return members[name]
    end,
    __newindex = function(_, name) error(prefix .. tostring(name) .. ' cannot be set; declare it local', 2) end})
end

local function is_text(value) return type(value) == 'string' or type(value) == 'number' end
local function demand(condition, problem) if not condition then error(problem, 3) end end

local known_arguments = {function_name = true, callback = true, flags = true, description = true}
local known_flags = {['no-writes'] = true, ['allow-oom'] = true, ['allow-stale'] = true, ['no-cluster'] = true,
                     ['allow-cross-slot-keys'] = true}
local names, is_registered = {}, {}

local function register_function(...)
  local count, first, second = select('#', ...), ...
  demand(count == 2 or (count == 1 and type(first) == 'table'),
         'register_function takes a name and a function, or a table')
  local given = {function_name = first, callback = second}
  if count == 1 then
    given = {}
    for key, value in pairs(first) do
      demand(is_text(key) and known_arguments[lower(key)], 'register_function has no argument ' .. tostring(key))
      given[lower(key)] = value
    end
  end
  demand(is_text(given.function_name) and match(given.function_name, '^[A-Za-z0-9_]+$'),
         'a function needs a name of letters, digits and underscores')
  demand(type(given.callback) == 'function', 'a function needs a callback')
  demand(given.description == nil or is_text(given.description), 'a description must be a string')
  demand(given.flags == nil or type(given.flags) == 'table', 'flags must be a table')
  for _, flag in ipairs(given.flags or {}) do
    demand(is_text(flag) and known_flags[lower(flag)], 'there is no flag ' .. tostring(flag))
  end
  local name = tostring(given.function_name)
  demand(not is_registered[name], 'the function ' .. name .. ' is registered twice')
  is_registered[name] = true
  names[#names + 1] = name
end

local function log(level, ...)
  demand(select('#', ...) > 0 and tonumber(level) and tonumber(level) > -1 and tonumber(level) < 4,
         'log takes a level and a message')
end

local api = {register_function = register_function, log = log,
             LOG_DEBUG = 0, LOG_VERBOSE = 1, LOG_NOTICE = 2, LOG_WARNING = 3}
local major, minor = match(number, '(%d+)%.(%d+)')
api.REDIS_VERSION, api.REDIS_VERSION_NUM = number .. '.0', major * 65536 + minor * 256
if is_valkey then
  api.SERVER_NAME, api.VALKEY_VERSION, api.VALKEY_VERSION_NUM = 'valkey', api.REDIS_VERSION, api.REDIS_VERSION_NUM
  api.REDIS_VERSION, api.REDIS_VERSION_NUM = '7.2.4', 0x070204
end
local globals = {redis = read_only(api, 'redis.')}
if has_server_global then globals.server = globals.redis end

setfenv(body, read_only(globals, 'the global '))
body()
return names
)";

struct Limits {
  std::size_t memory = 0;
  std::uint64_t steps = 0;
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::now() + max_time;
};

void* allocate_within(void* limits, void* block, std::size_t old_size, std::size_t size) {
  std::size_t& memory = static_cast<Limits*>(limits)->memory;
  if (size == 0) {
    std::free(block);
    memory -= old_size;
    return nullptr;
  }
  if (size > old_size && size - old_size > max_memory - memory) return nullptr;
  void* const moved = std::realloc(block, size);
  if (moved != nullptr) memory += size - old_size;
  return moved;
}

// Lua leaves this function and the next by longjmp(), so they hold nothing that has a destructor.
void count_steps(lua_State* lua, lua_Debug* /*where*/) {
  void* opaque = nullptr;
  lua_getallocf(lua, &opaque);
  Limits& limits = *static_cast<Limits*>(opaque);
  limits.steps += steps_between_looks;
  if (limits.steps > max_steps || std::chrono::steady_clock::now() > limits.deadline) {
    luaL_error(lua, "it does not come to an end");
  }
}

struct LibraryToLoad {
  std::string_view body;
  const Release& release;
};

int run_job(lua_State* lua) {
  const LibraryToLoad& job = *static_cast<const LibraryToLoad*>(lua_touserdata(lua, 1));
  for (const lua_CFunction open : {luaopen_base, luaopen_string}) {
    lua_pushcfunction(lua, open);
    lua_call(lua, 0, 0);
  }
  if (luaL_loadbuffer(lua, harness.data(), harness.size(), "=rdbkit") != 0) lua_error(lua);
  if (luaL_loadbuffer(lua, job.body.data(), job.body.size(), "=line") != 0) lua_error(lua);
  lua_pushlstring(lua, job.release.number().data(), job.release.number().size());
  lua_pushboolean(lua, job.release.is_valkey() ? 1 : 0);
  lua_pushboolean(lua, job.release.has(Feature::server_global) ? 1 : 0);
  lua_sethook(lua, count_steps, LUA_MASKCOUNT, steps_between_looks);
  lua_call(lua, 4, 1);
  lua_rawseti(lua, LUA_REGISTRYINDEX, 1);
  return 0;
}

using LuaState = std::unique_ptr<lua_State, void (*)(lua_State*)>;

LuaState own(lua_State* lua) {
  if (lua == nullptr) throw std::bad_alloc();
  return {lua, lua_close};
}

// Leaves the function on the stack, or else the compiler's message.
bool compile(lua_State* lua, std::string_view text) {
  const std::string source = with_unnested_brackets(text);
  return luaL_loadbuffer(lua, source.data(), source.size(), "=line") == 0;
}

}  // namespace

std::optional<std::string> lua_syntax_problem(std::string_view text) {
  const LuaState lua = own(luaL_newstate());
  if (compile(lua.get(), text)) return std::nullopt;
  return lua_tostring(lua.get(), -1);
}

// Below a local of that name, the text becomes a function that captures it only if it would have used the global.
bool uses_lua_global(std::string_view text, std::string_view name) {
  if (text.find(name) == std::string_view::npos || lua_syntax_problem(text)) return false;
  const LuaState lua = own(luaL_newstate());
  if (!compile(lua.get(), fmt::format("local {} return function(...) {}\nend", name, text))) return false;
  return lua_pcall(lua.get(), 0, 1, 0) == 0 && lua_getupvalue(lua.get(), -1, 1) != nullptr;
}

LibraryRun run_library(std::string_view body, const Release& release) {
  Limits limits;
  const LuaState state = own(lua_newstate(allocate_within, &limits));
  lua_State* const lua = state.get();
  const std::string source = with_unnested_brackets(body);
  LibraryToLoad job{source, release};
  const int outcome = lua_cpcall(lua, run_job, &job);
  if (outcome == LUA_ERRMEM) return {fmt::format("it takes over {} MiB as it loads", max_memory / mib)};
  if (outcome != 0 && lua_type(lua, -1) != LUA_TSTRING) return {.is_complete = false};
  if (outcome != 0) return {fmt::format("it fails as it loads ({:.300})", lua_tostring(lua, -1))};

  LibraryRun run;
  lua_rawgeti(lua, LUA_REGISTRYINDEX, 1);
  for (int index = 1; static_cast<std::size_t>(index) <= lua_objlen(lua, -1); ++index) {
    lua_rawgeti(lua, -1, index);
    run.functions.emplace_back(lua_tostring(lua, -1));
    lua_pop(lua, 1);
  }
  if (run.functions.empty()) run.problem = "it registers no function";
  return run;
}

}  // namespace rdbkit
