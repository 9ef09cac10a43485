-- Wireshark dissectors for all that mazewar sends: the games cs244b, cs244b-legacy, ratpack and
-- vap1, and mazewar-lockstep, -side, -bundle, -relay and -probe.
--
--   tshark -X lua_script:mazewar.lua -r game.pcap -Y 'cs244b.score < 0'
--
-- It is one file because people install it by copying it. Its parts, in order:
--
--   Layouts       reads fields as a table describes them
--   The wires     those tables: the games, the side channel, the wrappers, lockstep
--   Recognition   cuts a UDP payload into datagrams, and tells from their bytes what each is
--   Display       puts datagrams and TCP frames in the tree
--   Registration
--
-- Wireshark 4.0 has Lua 5.2 and later ones have 5.4, so there are no bitwise operators here.

---@class Kind                  How a field lies on the wire, and how it is shown.
---@field size? integer         Without one, it is a varint or comes after its length.
---@field type string           The name of a ProtoField constructor.
---@field base? integer
---@field names? table<integer, string>  Every valid value.
---@field position? boolean     Packed as POSITION says.
---@field absent? string        The bytes that mean "none".
---@field varint? boolean
---@field check? fun(range: TvbRange): string?  Says what is wrong with a value.

-- Names of fields in wire order. A number is that much padding, and a function reads for itself.
---@alias Layout (string|integer|fun(reader: Reader): boolean)[]

---@class Message: Layout
---@field name string
---@field json? boolean
---@field zlib? boolean

---@class Wire
---@field name string
---@field title string
---@field port? integer
---@field group? string         The default, of a game with no magic number.
---@field magic? string
---@field size? integer         Of a packet without padding; of the header, if `length_at` is set.
---@field length_at? integer
---@field guid_at? integer
---@field type_at? integer
---@field header Layout
---@field messages table<integer, Message>
---@field kinds table<string, Kind>
---@field proto Proto           This and the rest are filled in by `register`.
---@field fields table<string, ProtoField>
---@field experts table<string, ProtoExpert>

---@class Reader                A place in some bytes of one wire.
---@field wire Wire
---@field tvb Tvb
---@field tree TreeItem
---@field at integer
---@field stop integer
---@field is_clipped? boolean   The capture left out what came after `stop`.
---@field words string[]        For the Info column.
---@field problems string[]
---@field value? integer        Of the latest field that was a count, a flag or a type.

-- Layouts -----------------------------------------------------------------------------------------

local DIRECTIONS = {[0] = "north", "south", "east", "west"}

local U8, U16 = {size = 1, type = "uint8"}, {size = 2, type = "uint16"}
local U32, U64 = {size = 4, type = "uint32"}, {size = 8, type = "uint64"}
local HEX32 = {size = 4, type = "uint32", base = base.HEX}
local HEX64 = {size = 8, type = "uint64", base = base.HEX}
local SCORE, NAME = {size = 4, type = "int32"}, {size = 32, type = "string"}
local IPV4, IPV6 = {size = 4, type = "ipv4"}, {size = 16, type = "ipv6"}
local TEXT, BYTES = {type = "string"}, {type = "bytes"}
local VARINT, VARINT_BYTES_MAX = {type = "uint64", varint = true}, 9

-- The parts of a packed position, with their masks.
local POSITION = {{"x", 0x7fff}, {"y", 0x3fff8000}, {"direction", 0xc0000000, DIRECTIONS}}

-- Fields that would only crowd the Info column.
local QUIET = {
    magic = true, version = true, type = true, length = true, seconds = true, crt = true,
    game_time_ms = true, ["maze.seed"] = true, ["maze.checksum"] = true, padding = true,
    cookie = true, mark = true,
}

local PROBLEMS = {
    short = "Too short for its type",
    invalid = "A value that the protocol does not allow",
    bad_payload = "Unreadable payload",
}

---@param names table<integer, string>
---@return Kind
local function one_of(names)
    return {size = 1, type = "uint8", names = names}
end

---@param wire Wire
---@param range TvbRange
---@param root TreeItem
---@param is_clipped? boolean
---@return Reader  At the start of `range`, with a new item in the tree.
local function open(wire, range, root, is_clipped)
    return {wire = wire, tvb = range:tvb(), tree = root:add(wire.proto, range), at = 0,
            stop = range:len(), is_clipped = is_clipped, words = {}, problems = {}}
end

-- What a capture's snapshot length left out is no fault of the sender's.
---@param reader Reader
---@param problem string  A key of PROBLEMS.
---@param detail string
---@return false
local function flag(reader, problem, detail)
    if problem == "short" and reader.is_clipped then
        detail = "captured only in part"
    else
        reader.tree:add_proto_expert_info(reader.wire.experts[problem], detail)
    end
    table.insert(reader.problems, "[" .. detail .. "]")
    return false
end

---@param reader Reader
---@param name string
---@param size integer
---@return boolean  If not, it is flagged.
local function has_room(reader, name, size)
    return reader.at + size <= reader.stop or flag(reader, "short", "too short for " .. name)
end

---@param range TvbRange
---@return string text  Up to the first NUL, with "?" for control codes.
local function text_of(range)
    return (range:string(ENC_UTF_8):match("^[^\0]*"):gsub("[\1-\31\127]", "?"))
end

---@param reader Reader
---@param name string
---@param range TvbRange
---@return string? shown  Its value, for the Info column.
local function add_field(reader, name, range)
    local kind, fields = reader.wire.kinds[name], reader.wire.fields
    if kind.type == "string" then
        reader.tree:add(fields[name], range, text_of(range))
        return '"' .. text_of(range) .. '"'
    end
    local item, fault = reader.tree:add(fields[name], range), kind.check and kind.check(range)
    if fault then
        flag(reader, "invalid", name .. " " .. fault)
    end
    if kind.absent and kind.absent == range:bytes():raw() then
        item:append_text(" (none)")
        return nil
    elseif kind.position then
        for _, part in ipairs(POSITION) do
            item:add(fields[name .. "." .. part[1]], range)
        end
        return ("%d,%d,%s"):format(range:bitfield(17, 15), range:bitfield(2, 15),
                                   DIRECTIONS[range:bitfield(0, 2)])
    elseif kind.names then
        if not kind.names[range:uint()] then
            flag(reader, "invalid", ("unknown %s %d"):format(name, range:uint()))
        end
        return kind.names[range:uint()]
    elseif kind.base == base.HEX then
        return range:bytes():tohex(true)
    end
    return kind.type:find("int") and tostring(kind == SCORE and range:int() or range:uint64())
end

---@param reader Reader
---@param name string
---@return boolean whole
local function add_varint(reader, name)
    local value, size = UInt64(0), 0
    repeat
        if size == VARINT_BYTES_MAX then
            return flag(reader, "invalid", name .. " has more than 63 bits")
        elseif not has_room(reader, name, size + 1) then
            return false
        end
        local byte = reader.tvb(reader.at + size, 1):uint()
        value, size = value + UInt64(byte % 128):lshift(7 * size), size + 1
    until byte < 128
    reader.tree:add(reader.wire.fields[name], reader.tvb(reader.at, size), value)
    reader.at, reader.value = reader.at + size, value:tonumber()
    return true
end

---@param reader Reader
---@param name string
---@return integer? length  Of what follows, which has room.
local function take_length(reader, name)
    local length = has_room(reader, name, 1) and reader.tvb(reader.at, 1):uint()
    reader.at = reader.at + 1
    return length and has_room(reader, name, length) and length or nil
end

---@param reader Reader
---@param name string
---@param size? integer
---@return boolean whole
local function take_field(reader, name, size)
    size = size or take_length(reader, name)
    if not size or not has_room(reader, name, size) then
        return false
    elseif size > 0 then
        local range = reader.tvb(reader.at, size)
        local shown = add_field(reader, name, range)
        if shown and not QUIET[name] then
            table.insert(reader.words, name .. "=" .. shown)
        end
        reader.at, reader.value = reader.at + size, size == 1 and range:uint() or nil
    elseif reader.wire.kinds[name] == TEXT then
        reader.tree:add(reader.wire.fields[name], reader.tvb(reader.at - 1, 1), "")
    end
    return true
end

---@param reader Reader
---@param layout Layout
---@return boolean whole  If not, the fields that fit are shown and the rest is flagged.
local function add_layout(reader, layout)
    for _, entry in ipairs(layout) do
        local kind, whole = reader.wire.kinds[entry]
        if type(entry) == "function" then
            whole = entry(reader)
        elseif not kind then
            whole = take_field(reader, "padding", entry)
        else
            whole = (kind.varint and add_varint or take_field)(reader, entry, kind.size)
        end
        if not whole then
            return false
        end
    end
    return true
end

---@param reader Reader
---@param count integer
---@param layout Layout
---@return boolean whole
local function add_repeated(reader, count, layout)
    for _ = 1, count do
        if not add_layout(reader, layout) then
            return false
        end
    end
    return true
end

-- The functions from here to the end of this part make entries of a Layout.

---@param name string  A count, or a flag, of how often `layout` follows it.
---@param layout Layout
---@return function
local function counted(name, layout)
    return function(reader)
        return add_layout(reader, {name}) and add_repeated(reader, reader.value, layout)
    end
end

---@param least integer  It is repeated while so many bytes are left.
---@param layout Layout
---@return function
local function list_of(least, layout)
    return function(reader)
        local whole = true
        while whole and reader.at + least <= reader.stop do
            whole = add_layout(reader, layout)
        end
        return whole
    end
end

---@param least integer  It is there if so many bytes are left.
---@param layout Layout
---@return function
local function optional(least, layout)
    return function(reader)
        return reader.at + least > reader.stop or add_layout(reader, layout)
    end
end

---@param name string  Of the field that takes all the bytes that are left.
---@return function
local function rest(name)
    return function(reader) return take_field(reader, name, reader.stop - reader.at) end
end

---@param name string  Of the IPv4 field. That for IPv6 has a 6 after it.
---@return function
local function short_address(name)
    return function(reader)
        local size = take_length(reader, name)
        if size and size ~= IPV4.size and size ~= IPV6.size then
            return flag(reader, "invalid", ("%s has %d bytes, not 4 or 16"):format(name, size))
        end
        return size and take_field(reader, size == IPV6.size and name .. "6" or name, size)
    end
end

-- The wires: games --------------------------------------------------------------------------------

local SEAL_BYTES, SEAL_MARK = 44, "MWs1"
local SEAL = {"seal.sealer", "seal.counter", "seal.clock_ms", "seal.tag", "seal.mark"}
local GAME_KINDS = {
    padding = BYTES, seal = {type = "none"},
    ["seal.sealer"] = HEX64, ["seal.counter"] = U64, ["seal.clock_ms"] = U64,
    ["seal.tag"] = {size = 16, type = "bytes"}, ["seal.mark"] = {size = 4, type = "string"},
}

-- A counter that has only its high half set was written little-endian.
---@param range TvbRange
---@return string?
local function check_byte_order(range)
    return range(0, 4):uint() ~= 0 and range(4, 4):uint() == 0 and
        ("is %d with its bytes swapped; send it big-endian"):format(range(0, 4):le_uint()) or nil
end

---@param range TvbRange
---@return string?
local function check_guid(range)
    return range:uint64():tonumber() == 0 and "is 0, which names no player" or nil
end

---@param range TvbRange
---@return string?
local function check_ratpack_magic(range)
    return range:uint() ~= 0xdeadbeef and "has its bytes swapped; send it big-endian" or nil
end

local CS244B_KINDS = {
    guid = {size = 8, type = "uint64", base = base.HEX, check = check_guid},
    score = SCORE, game_time_ms = U64, crt = HEX64, name = NAME,
    sequence = {size = 8, type = "uint64", check = check_byte_order},
    rat = {size = 4, type = "uint32", base = base.HEX, position = true},
    projectile = {size = 4, type = "uint32", base = base.HEX, position = true,
                  absent = "\xff\xff\xff\xff"},
    ["maze.width"] = U16, ["maze.height"] = U16, ["maze.seed"] = U32, ["maze.checksum"] = HEX32,
    shooter = HEX64, victim = HEX64, tagged_sequence = U64, leaver = HEX64, asked = HEX64,
    wanted_sequence = U64,
}

---@param clock string|integer  What lies between a State's score and its CRT.
---@param maze? function  What may follow a Nickname's name.
---@return table<integer, Message>
local function cs244b_messages(clock, maze)
    return {
        [0] = {name = "State", "rat", "projectile", "score", clock, "crt"},
        {name = "Nickname", "name", maze},
        {name = "Tagged", "shooter"},
        {name = "Tagged ACK", "victim", "tagged_sequence"},
        {name = "Leaving", "leaver"},
        {name = "Retransmission request", "asked", "wanted_sequence"},
    }
end

local TERMINATE, LEADERBOARD = {name = "TERMINATE"}, {name = "LEADERBOARD", json = true}

---@type Wire[]
local GAMES = {
    {
        name = "cs244b", title = "Mazewar CS244B", port = 5244, size = 64, type_at = 0,
        group = string.char(239, 255, 24, 4), guid_at = 4,
        header = {"type", 3, "guid", "sequence"}, kinds = CS244B_KINDS,
        messages = cs244b_messages("game_time_ms", optional(12, {"maze.width", "maze.height",
                                                                 "maze.seed", "maze.checksum"})),
    },
    {
        name = "cs244b-legacy", title = "Mazewar CS244B, 2012 client", port = 5006, size = 72,
        group = string.char(224, 1, 1, 1), guid_at = 8,
        type_at = 0, header = {"type", 7, "guid", "sequence"}, kinds = CS244B_KINDS,
        messages = cs244b_messages(4),
    },
    {
        name = "ratpack", title = "Mazewar Ratpack", port = 5016, magic = "\xde\xad\xbe\xef",
        size = 83, type_at = 6,
        header = {"magic", "version", "type", "source", "destination", "sequence"},
        kinds = {
            magic = {size = 4, type = "uint32", base = base.HEX, check = check_ratpack_magic},
            version = {size = 2, type = "uint16", names = {"Ratpack"}},
            source = HEX32, destination = HEX32, sequence = U32, name = NAME, players = U8,
            x = U16, y = U16, direction = one_of(DIRECTIONS), score = SCORE, missile = U32,
            join_code = one_of({[0] = "accept", "full", "ID taken", "join in progress"}),
            tag_code = one_of({[0] = "accept", "reject"}), accused = HEX32,
        },
        messages = {
            [0] = {name = "JoinGameRequest", "name"},
            {name = "JoinGameResponse", "join_code", "name", "players"},
            {name = "LeaveGameRequest"},
            {name = "LeaveGameResponse"},
            {name = "LocationStatus", "x", "y", "direction", "score"},
            {name = "MissileStatus", "x", "y", "direction", "missile"},
            {name = "TagConfirmationRequest", "missile"},
            {name = "TagConfirmationResponse", "missile", "tag_code"},
            {name = "ForceStopGame"},
            {name = "TagCheat", "accused"},
            {name = "MissileCheat", "accused"},
            {name = "MoveCheat", "accused"},
        },
    },
    {
        name = "vap1", title = "Grid Clash VAP-1", port = 8888, magic = "VAP1", size = 24,
        type_at = 5, length_at = 22,
        header = {"magic", "version", "type", "snapshot", "sequence", "seconds", "length"},
        kinds = {
            magic = {size = 4, type = "string"}, version = one_of({"VAP-1"}), snapshot = U32,
            sequence = U32, seconds = {size = 8, type = "double"}, length = U16,
            payload = BYTES, text = TEXT, message = TEXT,
            player_id = U32, x = U32, y = U32, changes = U32, claimed = U32,
        },
        messages = {
            {name = "JOIN_REQ"},
            {name = "JOIN_ACK", json = true},
            {name = "READY_REQ"},
            {name = "READY_ACK"},
            {name = "START_GAME"},
            {name = "SNAPSHOT_FULL", json = true, zlib = true},
            {name = "SNAPSHOT_DELTA", json = true},
            {name = "SNAPSHOT_ACK"},
            {name = "ACQUIRE_EVENT", json = true},
            {name = "END_GAME"},
            TERMINATE,
            LEADERBOARD,
            {name = "ACQUIRE_ACK", json = true},
        },
    },
}

local CS244B, LEGACY, RATPACK, VAP1 = table.unpack(GAMES)

-- The wires: the side channel ---------------------------------------------------------------------

local REPORT = {name = "Report", "age_ms", "sent", "repeated", "dropped", "datagram_size"}
local STAGE = {name = "Stage", "stage", "serves", "is_swarm", "ramps", "hosts", "robots",
               "remaining_ms"}
local STEP = {
    name = "Step", "step", "step.phase", "verdict.step", "verdict.bottleneck", "verdict.from",
    "verdict.sent_per_s", "verdict.received_per_s", "verdict.loss_ppm", "verdict.round_trip_us",
    optional(1, {"verdict.p99_us", "verdict.samples", "verdict.frame_bytes", "verdict.usual_per_ks",
                 counted("gave_up", {"gave_up.steps", "gave_up.why",
                                     short_address("gave_up.host")})}),
}
local DETAIL = {name = "Detail", "clock_ns", "dscp", "hears", "wanted_row", short_address("named"),
                "probes_sent", short_address("own_address"), "host_id", "is_relayed"}

local PATH_FIGURES = {
    "datagram_size", "fitting_size", "received", "lost", "duplicated", "reordered", "corrupted",
    "dropped_by_sender", "dropped_socket", "dropped_ring", "injected_loss", "longest_gap_ns",
    "rtt.count", "rtt.p50_ns", "rtt.p99_ns", "rtt.max_ns", "delay.count", "delay.p50_ns",
    "delay.p99_ns", "delay.max_ns", "delay.error_ns", "jitter_ns", "unicast.sent", "unicast.lost",
    "unicast.rtt.count", "unicast.rtt.p50_ns", "unicast.rtt.p99_ns", "unicast.rtt.max_ns",
    "fitting_mtu",
}
local PATH = {short_address("path.from"), "path.flags", "path.loss_source", "path.dscp_sent",
              "path.dscp_seen"}

---@param layout Layout
---@return function  An entry of a Layout.
local function group_of(layout)
    return function(reader) return add_layout(reader, layout) end
end

-- Reads the next `length` bytes under an item of their own, and skips what `layout` leaves of them.
---@param reader Reader
---@param item TreeItem
---@param length integer
---@param layout Layout
---@return boolean whole
local function add_body(reader, item, length, layout)
    local body = setmetatable({tree = item, stop = reader.at + length, is_clipped = false},
                              {__index = reader})
    local whole = add_layout(body, layout)
    reader.at = body.stop
    return whole
end

---@param reader Reader
---@return boolean whole
local function add_path(reader)
    local length = take_length(reader, "path")
    return length and add_body(reader, reader.tree:add(reader.tvb(reader.at - 1, length + 1),
                                                       "Path"), length, PATH)
end

---@param reader Reader
---@return boolean whole
local function add_stamps(reader)
    local repeats = add_varint(reader, "samples.repeats") and reader.value
    local samples = repeats and add_varint(reader, "samples.count") and reader.value
    return samples and add_repeated(reader, repeats, {"repeat.tag", "repeat.earlier_us"}) and
        add_repeated(reader, samples, {"sample.tag", "sample.earlier_us"})
end

local SIZE_PROBE = {"sizes.size", "sizes.full", "sizes.above", rest("padding")}
local SIZES = {{list_of(10, {"sizes.sender", "sizes.above"})}, SIZE_PROBE, SIZE_PROBE}

local NAMED = {"named.player", "named.port", "named.is_person", "named.name"}

local SIDE = {
    name = "mazewar-side", title = "Mazewar side channel", port = 5245, magic = "MWsc",
    header = {"magic", "version", "protocol", short_address("game.address"), "game.port", "speaker",
              "sequence"},
    messages = {
        REPORT,
        {name = "Echoes", list_of(16, {"echo.speaker", "echo.sequence", "echo.held_us"})},
        {name = "Destinations", list_of(32, {"to", "to.sent", "to.resent"})},
        STAGE,
        STEP,
        {name = "Query", "will_host", "has_key"},
        {name = "Announcement", "listed_protocol", "is_private", "is_relay", "knows_players",
         "in_lobby", "players", "free_seats", "maze.width", "maze.height", "maze.seed",
         "maze.checksum", "host_name", counted("name_count", {"player_name"}),
         optional(1, {"people"})},
        {name = "Match", "schedule", "length_ms", "schedule_age_ms", "match.schedule",
         "match.number", "match.digest",
         counted("row_count", {"row.author", "row.player", "row.victim", "row.version", "row.kind",
                               "row.shots", "row.tags", "row.deaths", "row.score", "row.name"})},
        DETAIL,
        {name = "Hosts",
         list_of(1, {"host.speaker", short_address("host.address"), "host.is_believed",
                     "host.heard_ms", "host.sequence", group_of(REPORT), group_of(STAGE),
                     counted("host.has_step", STEP), counted("host.has_detail", DETAIL)})},
        {name = "Row", "paths.speaker", "paths.version", "paths.is_final", "paths.count",
         list_of(1, {add_path})},
        {name = "Unicast", "unicast.number", "unicast.counts", "unicast.receiver", "unicast.echoed",
         "unicast.held_us"},
        {name = "Samples", "samples.clock_us", "samples.from_us", "samples.to_us", "samples.rank",
         "samples.is_last", add_stamps},
        {name = "Sizes", "sizes.kind",
         function(reader) return add_layout(reader, SIZES[reader.value] or {}) end},
        {name = "Names", "names.is_finished", "maze.width", "maze.height", "maze.seed",
         "maze.checksum", counted("names.own", NAMED),
         counted("names.serves", {counted("names.seats", NAMED), "lobby.players",
                                  "lobby.free_seats", "lobby.unready", "lobby.starter",
                                  counted("name_count", {"player_name"}),
                                  optional(1, {"news.is_hosted", "news.countdown_ms",
                                               "news.leavers",
                                               counted("news.has_picture", {"news.picture"})})})},
        {name = "Wins", counted("wins.count", {"win.match", "win.weight", "win.ended_s",
                                               "win.identity", "win.name"})},
        {name = "Party", "party.member", "party.sequence", "party.name", "party.robots",
         "is_relayed", "party.is_playing", "party.protocol", "maze.width", "maze.height",
         "maze.seed", "maze.checksum", "party.server_port", "move.number", "move.id",
         "party.declined", "proposal.id",
         optional(1, {"proposal.protocol", "proposal.width", "proposal.height",
                      "proposal.remaining_ms"})},
        {name = "Directory", "directory.game", "directory.generation"},
    },
    kinds = {
        magic = {size = 4, type = "string"}, version = U8, protocol = TEXT,
        ["game.address"] = IPV4, ["game.port"] = U16, speaker = HEX64, sequence = U32,
        message = U8, seal = BYTES,
        age_ms = U32, sent = U64, repeated = U64, dropped = U64, datagram_size = U16,
        ["echo.speaker"] = HEX64, ["echo.sequence"] = U32, ["echo.held_us"] = U32,
        to = IPV6, ["to.sent"] = U64, ["to.resent"] = U64,
        stage = one_of({[0] = "waiting", "joining", "ready", "playing", "settling", "quiet",
                        "viewed", "gone"}),
        serves = U8, is_swarm = U8, ramps = U8, hosts = U16, robots = U32, remaining_ms = U32,
        step = U8, ["step.phase"] = one_of({[0] = "loading", "draining", "judged"}),
        ["verdict.step"] = U8, ["verdict.from"] = IPV6, ["verdict.sent_per_s"] = U32,
        ["verdict.bottleneck"] = one_of({[0] = "none", "sender", "network", "receiver"}),
        ["verdict.received_per_s"] = U32, ["verdict.loss_ppm"] = U32,
        ["verdict.round_trip_us"] = U32,
        ["game.address6"] = IPV6, origin = IPV4, origin6 = IPV6, member = HEX64,
        will_host = U8, has_key = U8, listed_protocol = TEXT, is_private = U8,
        is_relay = U8, knows_players = U8, in_lobby = U8, players = U32, free_seats = U16,
        ["maze.width"] = U16, ["maze.height"] = U16, ["maze.seed"] = U32, ["maze.checksum"] = U32,
        host_name = TEXT, ["directory.game"] = HEX64, ["directory.generation"] = U32,
        ["party.member"] = HEX64, ["party.sequence"] = U32, ["party.name"] = TEXT,
        ["party.robots"] = U8, ["party.is_playing"] = U8, ["party.protocol"] = TEXT,
        ["party.server_port"] = U16, ["move.number"] = U32, ["move.id"] = HEX64,
        ["party.declined"] = HEX64, ["proposal.id"] = HEX64, ["proposal.protocol"] = TEXT,
        ["proposal.width"] = U16, ["proposal.height"] = U16, ["proposal.remaining_ms"] = U16,
        schedule = HEX64, length_ms = U32, schedule_age_ms = U64, ["match.schedule"] = HEX64,
        ["match.number"] = U32, ["match.digest"] = HEX64, row_count = U8, ["row.author"] = HEX64,
        ["row.player"] = HEX64, ["row.victim"] = HEX64, ["row.version"] = U32,
        ["row.kind"] = one_of({[0] = "shooter", "own", "observed", "credit", "late", "confirmed"}),
        ["row.shots"] = U32, ["row.tags"] = U32, ["row.deaths"] = U32,
        ["row.score"] = SCORE, ["row.name"] = TEXT,
        padding = BYTES, name_count = U8, player_name = TEXT, people = U32,
        ["verdict.p99_us"] = U32, ["verdict.samples"] = U32, ["verdict.frame_bytes"] = U16,
        ["verdict.usual_per_ks"] = U32, gave_up = U8, ["gave_up.steps"] = U8, ["gave_up.why"] = U8,
        ["gave_up.host"] = IPV4, ["gave_up.host6"] = IPV6,
        clock_ns = U64, dscp = U8, hears = U16, wanted_row = VARINT, named = IPV4, named6 = IPV6,
        probes_sent = VARINT, host_id = U32, is_relayed = U8, own_address = IPV4,
        own_address6 = IPV6,
        ["host.speaker"] = HEX64, ["host.address"] = IPV4, ["host.address6"] = IPV6,
        ["host.is_believed"] = U8, ["host.heard_ms"] = U16, ["host.sequence"] = U32,
        ["host.has_step"] = U8, ["host.has_detail"] = U8,
        ["paths.speaker"] = HEX64, ["paths.version"] = U32, ["paths.is_final"] = U8,
        ["paths.count"] = U16, ["path.from"] = IPV4, ["path.from6"] = IPV6, ["path.flags"] = VARINT,
        ["path.loss_source"] = VARINT, ["path.dscp_sent"] = U8, ["path.dscp_seen"] = U8,
        ["unicast.number"] = U32, ["unicast.counts"] = U8, ["unicast.receiver"] = HEX64,
        ["unicast.echoed"] = U32, ["unicast.held_us"] = U32,
        ["samples.clock_us"] = VARINT, ["samples.from_us"] = VARINT, ["samples.to_us"] = VARINT,
        ["samples.rank"] = U32, ["samples.is_last"] = U8, ["samples.repeats"] = VARINT,
        ["samples.count"] = VARINT, ["repeat.tag"] = HEX32, ["repeat.earlier_us"] = VARINT,
        ["sample.tag"] = HEX32, ["sample.earlier_us"] = VARINT,
        ["sizes.kind"] = one_of({"ask", "control", "trial"}), ["sizes.sender"] = HEX64,
        ["names.is_finished"] = U8, ["names.own"] = U8, ["names.serves"] = U8, ["names.seats"] = U8,
        ["named.player"] = HEX64, ["named.port"] = U16, ["named.is_person"] = U8,
        ["named.name"] = TEXT, ["lobby.players"] = U8, ["lobby.free_seats"] = U8,
        ["lobby.unready"] = TEXT, ["lobby.starter"] = TEXT,
        ["news.is_hosted"] = U8, ["news.countdown_ms"] = U16, ["news.leavers"] = HEX64,
        ["news.has_picture"] = U8, ["news.picture"] = {size = 200, type = "bytes"},
        ["wins.count"] = U8, ["win.match"] = HEX64, ["win.weight"] = U32, ["win.ended_s"] = U32,
        ["win.identity"] = HEX32, ["win.name"] = TEXT,
        ["sizes.size"] = U16, ["sizes.full"] = U16, ["sizes.above"] = U16,
    },
}

for _, figure in ipairs(PATH_FIGURES) do
    table.insert(PATH, "path." .. figure)
    SIDE.kinds["path." .. figure] = VARINT
end

-- The wires: bundles, the relay and doctor's probe ------------------------------------------------

local BUNDLE = {
    name = "mazewar-bundle", title = "Mazewar bundle", magic = "MWb1", size = 14,
    header = {"magic", "length", "sender", "sequence"},
    kinds = {magic = {size = 4, type = "string"}, length = U16, sender = HEX32, sequence = U32,
             seal = BYTES},
}

local MARK_BYTES, RELAY_MARK, CONTROL_MARK = 4, "\247MW[m46c]", "\247MWc"
local TRAILER_FIELDS = {["\247MW4"] = "origin", ["\247MW6"] = "origin6", ["\247MWm"] = "member"}

---@param name string
---@return Message
local function relay_message(name)
    return {name = name, "channel", "free_seats", "protocol", "address", "group", "port"}
end

local RELAY = {
    name = "mazewar-relay", title = "Mazewar relay", type_at = 0,
    header = {"type", "member", "cookie"},
    messages = {relay_message("Hello"), relay_message("Goodbye"), {name = "Challenge"},
                relay_message("Welcome"), relay_message("Full"), relay_message("Other protocol")},
    kinds = {
        member = HEX64, cookie = HEX64, channel = one_of({[0] = "game", "side", "enquiry"}),
        free_seats = U16, protocol = {size = 16, type = "string"}, address = IPV6, group = IPV6,
        port = U16, origin = IPV4, origin6 = IPV6, mark = BYTES, padding = BYTES, payload = BYTES,
    },
}

local PROBE = {
    name = "mazewar-probe", title = "Mazewar doctor's probe", magic = "\255doctor\0",
    header = {"magic", "id", list_of(1, {"unheard"})},
    kinds = {magic = {size = 8, type = "bytes"}, id = HEX64, unheard = IPV6, seal = BYTES},
}

-- The wires: lockstep, on TCP ---------------------------------------------------------------------

local FRAME_PREFIX_BYTES, FRAME_MAX = 2, 4096
local CARD = group_of({"card.id", "card.address", "card.port", "card.name"})
local ROSTER = counted("cards", {CARD})
local TURNS = counted("turns", {"turn.round", "turn.hash", "turn.events"})
local TERMS = group_of({"seed", "round_us", "players", "maze.width", "maze.height", "maze.seed",
                        "maze.checksum"})

local LOCKSTEP = {
    name = "mazewar-lockstep", title = "Mazewar lockstep (bucket and SnakeD)", type_at = 3,
    header = {"length", "version", "type"},
    messages = {
        [0] = {name = "Connection request", "player", CARD},
        {name = "Connection success"},
        {name = "Turn", "player", TURNS},
        {name = "Waiting"},
        {name = "Drop", "flag", "player", TURNS},
        {name = "Dismiss"},
        {name = "Join request", CARD},
        {name = "Join success", TERMS, ROSTER},
        {name = "Name taken"},
        {name = "Game full", "number"},
        {name = "Maze", "number", rest("data")},
        {name = "Lobby", ROSTER},
        {name = "Ready"},
        {name = "Start", "game", ROSTER},
        {name = "List games", CARD},
        {name = "Game", "game", ROSTER},
        {name = "End of list"},
        {name = "Add game", "flag", "game"},
        {name = "Game added", "game", TERMS},
        {name = "List player", "game", "player"},
        {name = "Unlist player", "player"},
        {name = "Hello"},
        {name = "Mutex request", "number"},
        {name = "Mutex reply", "number", "round"},
        {name = "Adding", ROSTER},
        {name = "Add player", "player"},
        {name = "Player added", "player"},
        {name = "Joined"},
        {name = "State", "round", "game", TERMS, ROSTER, rest("data")},
        {name = "Resume", "number", "player", CARD},
        {name = "Resumed", "number"},
        {name = "Goodbye"},
    },
    kinds = {
        length = U16, version = one_of({"1"}), flag = U8, number = U32, round = U32, game = HEX64,
        player = HEX64, cards = U8, ["card.id"] = HEX64, ["card.address"] = IPV4,
        ["card.port"] = U16, ["card.name"] = TEXT, turns = U8, ["turn.round"] = U32,
        ["turn.hash"] = HEX64, ["turn.events"] = BYTES, seed = U64, round_us = U32, players = U8,
        ["maze.width"] = U16, ["maze.height"] = U16, ["maze.seed"] = U32, ["maze.checksum"] = HEX32,
        data = BYTES, padding = BYTES,
    },
}

-- Recognition -------------------------------------------------------------------------------------

---@class Datagram              One datagram of a UDP payload, which may be an offloaded batch.
---@field at integer
---@field content string        What is left without its seal and trailer.
---@field is_sealed boolean
---@field mark? string          A relay's.
---@field is_clipped boolean
---@field wire? Wire            Of its content, if the bytes alone show that.

local MARKED_WIRES = {RATPACK, VAP1, SIDE, BUNDLE, PROBE}
local SIDE_BYTES_MIN = 25
local destination = {ipv4 = Field.new("ip.dst"), ipv6 = Field.new("ipv6.dst"),
                     link = Field.new("eth.dst")}

---@param bytes string
---@param at integer
---@param prefix string
---@return boolean
local function has_at(bytes, at, prefix)
    return bytes:sub(at + 1, at + #prefix) == prefix
end

---@param bytes string
---@param at integer
---@return integer  Zero beyond the end.
local function u16_at(bytes, at)
    local high, low = bytes:byte(at + 1, at + 2)
    return low and high * 256 + low or 0
end

-- CS244B has no magic number. A real sender's header has a known type, zeros after it, a GUID, and
-- a sequence number below 2^32.
---@param wire Wire
---@param packet string
---@return boolean
local function has_cs244b_header(wire, packet)
    return wire.messages[packet:byte(1)] ~= nil and has_at(packet, 1, "\0\0\0") and
        not has_at(packet, wire.guid_at, ("\0"):rep(8)) and
        has_at(packet, wire.guid_at + 8, "\0\0\0\0")
end

---@param packet string  As much of it as was captured.
---@param size integer
---@return Wire?
local function wire_of(packet, size)
    for _, wire in ipairs(MARKED_WIRES) do
        if has_at(packet, 0, wire.magic) then
            return wire
        end
    end
    if size >= CS244B.size and has_cs244b_header(CS244B, packet) and
        not packet:find("[^\0]", CS244B.size + 1) then
        return CS244B
    end
    return size == LEGACY.size and has_cs244b_header(LEGACY, packet) and LEGACY or nil
end

-- A capture does not record where an offloaded batch is to be cut. But its datagrams are equal, and
-- each must be a whole packet of the same wire, which padding never is.
---@param bytes string    What was captured.
---@param length integer  What was sent.
---@return integer size   `length` unless this is a batch.
local function size_by_content(bytes, length)
    local first = wire_of(bytes:sub(1, CS244B.size), CS244B.size) or
        wire_of(bytes:sub(1, LEGACY.size), LEGACY.size)
    local least = first and (first == SIDE and SIDE_BYTES_MIN or first.size) or length
    for count = math.floor(length / least), 2, -1 do
        local size, at = math.floor(length / count), 0
        while length % count == 0 and wire_of(bytes:sub(at + 1, at + size), size) == first do
            at = at + size
        end
        if at == length or at > 0 and #bytes < length and at + SIDE_BYTES_MIN > #bytes and
            at < #bytes then
            return size
        end
    end
    return length
end

---@param bytes string
---@param mark string  A pattern, with which `bytes` ends.
---@return integer size  After which the mark comes again and again.
local function size_by_mark(bytes, mark)
    local _, size = bytes:find(mark)
    for stop = size, #bytes, size do
        if not bytes:sub(stop - MARK_BYTES + 1, stop):find(mark) then
            return #bytes
        end
    end
    return size > MARK_BYTES and size or #bytes
end

---@param bytes string
---@param length integer
---@return fun(at: integer): integer  The size of the datagram that starts there.
local function sizes_of(bytes, length)
    local last = #bytes == length and bytes:sub(-MARK_BYTES) or ""
    local mark = last == SEAL_MARK and SEAL_MARK or last:find(RELAY_MARK) and RELAY_MARK
    local wire = not mark and wire_of(bytes, length)
    if wire == VAP1 or wire == BUNDLE then
        return function(at)
            local size = wire == BUNDLE and u16_at(bytes, at + #BUNDLE.magic) or
                VAP1.size + u16_at(bytes, at + VAP1.length_at)
            return size >= wire.size and has_at(bytes, at + size, wire.magic) and size or
                length - at
        end
    end
    local size = mark and size_by_mark(bytes, mark) or size_by_content(bytes, length)
    return function(at) return math.min(size, length - at) end
end

---@param bytes string  One datagram, or as much of it as was captured.
---@param at integer
---@param size integer
---@return Datagram
local function unwrap(bytes, at, size)
    local datagram = {at = at, is_clipped = #bytes < size}
    local mark = not datagram.is_clipped and #bytes > MARK_BYTES and bytes:sub(-MARK_BYTES)
    local trailer = TRAILER_FIELDS[mark] and RELAY.kinds[TRAILER_FIELDS[mark]].size + MARK_BYTES
    if mark == CONTROL_MARK then
        return {at = at, content = bytes:sub(1, -MARK_BYTES - 1), wire = RELAY, mark = mark}
    elseif trailer and trailer < #bytes then
        datagram.mark, bytes = mark, bytes:sub(1, -trailer - 1)
    end
    datagram.is_sealed = mark and #bytes > SEAL_BYTES and bytes:sub(-MARK_BYTES) == SEAL_MARK
    datagram.content = datagram.is_sealed and bytes:sub(1, -SEAL_BYTES - 1) or bytes
    datagram.wire = wire_of(datagram.content, datagram.is_clipped and size or #datagram.content)
    return datagram
end

local latest = {} -- every wire's heuristic asks about the same payload in turn

---@param tvb Tvb
---@return Datagram[]
local function datagrams_of(tvb)
    local bytes, length = tvb:len() > 0 and tvb:raw() or "", tvb:reported_len()
    if bytes ~= latest.bytes or length ~= latest.length then
        local datagrams, at, size_at = {}, 0, #bytes > 0 and sizes_of(bytes, length)
        while at < #bytes do
            local size = size_at(at)
            table.insert(datagrams, unwrap(bytes:sub(at + 1, at + size), at, size))
            at = at + size
        end
        latest = {bytes = bytes, length = length, datagrams = datagrams}
    end
    return latest.datagrams
end

---@param field Field
---@return string  The innermost one's bytes, or none.
local function address_in(field)
    local found = {field()}
    return #found > 0 and found[#found].range:bytes():raw() or ""
end

-- A capture does not have the subnet's mask. So a broadcast is known by its Ethernet address or,
-- where there is none, by ending as every subnet's broadcast address does.
---@return boolean
local function goes_to_many()
    local ipv4, link = address_in(destination.ipv4), address_in(destination.link)
    if ipv4 == "" then
        return address_in(destination.ipv6):byte(1) == 0xff
    end
    return ipv4:byte(1) >= 224 or ipv4:byte(4) == 0xff or link == ("\255"):rep(6) or
        not link:find("[^\0]") and ipv4:byte(4) % 4 == 3
end

-- A broken packet is shown as its port's wire, unless it is more likely another program's.
---@param wire Wire
---@param datagram Datagram
---@param pinfo Pinfo
---@return boolean
local function is_attempt_at(wire, datagram, pinfo)
    local content = datagram.content
    if wire.magic then
        return content:sub(1, #wire.magic) == wire.magic:sub(1, #content) or
            wire == RATPACK and has_at(content, 0, wire.magic:reverse())
    end
    local is_decoded_as = pinfo.match_uint ~= wire.port
    return is_decoded_as or datagram.mark ~= nil or has_cs244b_header(wire, content) or
        pinfo.dst_port == wire.port and goes_to_many() and
        (address_in(destination.ipv4) == wire.group or #content == wire.size or
         wire.messages[content:byte(1)] ~= nil)
end

-- Display -----------------------------------------------------------------------------------------

local VAP1_DATAGRAM_MAX, VAP1_INFLATED_MAX = 4096, 8192
local INFO_DATAGRAMS_MAX = 3
local json_dissector = Dissector.get("json")

-- The method has two names, by Wireshark's version, and fails either with nil or with an error.
---@param range TvbRange
---@return TvbRange?
local function inflate(range)
    for _, method in ipairs({"uncompress_zlib", "uncompress"}) do
        local worked, inflated = pcall(function() return range[method](range, "Inflated") end)
        if worked then
            return inflated
        end
    end
    return nil
end

-- Wireshark's JSON dissector shows every member. These are the ones worth a column or a filter.
---@param reader Reader
---@param range TvbRange
---@param json string
local function add_json_summary(reader, range, json)
    local values = {}
    for name, digits in json:gmatch('"([%w_]+)"%s*:%s*(%d+)') do
        values[name] = values[name] or tonumber(digits)
    end
    local grid, changes = json:match('"grid"%s*:%s*(%b[])'), json:match('"changes"%s*:%s*(%b[])')
    values.claimed = grid and select(2, grid:gsub("[1-9]%d*", ""))
    values.changes = changes and select(2, changes:gsub("%[", "")) - 1
    for _, name in ipairs({"player_id", "x", "y", "claimed", "changes"}) do
        if values[name] and values[name] < 2 ^ 31 then
            reader.tree:add(reader.wire.fields[name], range, values[name]):set_generated()
            table.insert(reader.words, name .. "=" .. values[name])
        end
    end
end

---@param reader Reader  At the end of a VAP-1 header.
---@param message Message
---@param pinfo Pinfo
local function add_payload(reader, message, pinfo)
    local length, room = reader.tvb(VAP1.length_at, 2):uint(), reader.stop - reader.at
    if length ~= room then
        return flag(reader, length > room and "short" or "invalid",
                    ("length is %d, but the payload has %d bytes"):format(length, room))
    elseif VAP1.size + length > VAP1_DATAGRAM_MAX then
        return flag(reader, "invalid", ("length %d makes the datagram too long"):format(length))
    elseif length == 0 then
        return message.json and flag(reader, "bad_payload", "payload has no JSON")
    end
    local range = reader.tvb(reader.at, length)
    reader.at = reader.stop
    reader.tree:add(VAP1.fields.payload, range)
    -- A zlib stream never starts with a brace.
    if message.zlib and range(0, 1):string() ~= "{" then
        range = inflate(range)
        if not range or range:len() == 0 or range:len() > VAP1_INFLATED_MAX then
            return flag(reader, "bad_payload", "payload is a broken or oversized zlib stream")
        end
    end
    reader.tree:add(VAP1.fields.text, range, text_of(range))
    if message.json then
        local json = range:bytes():raw()
        if not json:find("^%s*%b{}%s*$") or
            not pcall(json_dissector.call, json_dissector, range:tvb(), pinfo, reader.tree) then
            return flag(reader, "bad_payload", "payload is not a JSON object")
        end
        add_json_summary(reader, range, json)
    end
end

-- VAP-1's paper and its authors' programs number TERMINATE and LEADERBOARD the other way round.
---@param reader Reader
---@return Message?
local function message_of(reader)
    local wire = reader.wire
    local message = wire.type_at < reader.stop and wire.messages[reader.tvb(wire.type_at, 1):uint()]
    if (message == TERMINATE or message == LEADERBOARD) and reader.stop >= VAP1.size then
        local has_scores = message == LEADERBOARD or reader.is_clipped or
            reader.tvb:raw():find('"results"', VAP1.size, true)
        return reader.tvb(VAP1.length_at, 2):uint() > 0 and has_scores and LEADERBOARD or TERMINATE
    end
    return message or nil
end

---@param reader Reader
---@param words string[]
---@return string summary  Which its item in the tree gets too.
local function summarise(reader, words)
    local summary = table.concat({table.concat(words, " "), table.unpack(reader.problems)}, " ")
    reader.tree:append_text(", " .. summary)
    return summary
end

---@param summaries string[]
---@return string
local function abridge(summaries)
    return table.concat(summaries, "; ", 1, math.min(#summaries, INFO_DATAGRAMS_MAX)) ..
        (#summaries > INFO_DATAGRAMS_MAX and "; ..." or "")
end

---@param reader Reader  At a game's packet, a relay's message or a lockstep frame.
---@param pinfo Pinfo
---@return string summary
local function add_message(reader, pinfo)
    local wire, message = reader.wire, message_of(reader)
    reader.words[1] = message and message.name or "Unknown"
    if wire == VAP1 and message then
        reader.tree:add(wire.fields.message, reader.tvb(wire.type_at, 1), message.name)
            :set_generated()
    end
    if add_layout(reader, wire.header) and message and add_layout(reader, message) then
        if wire == VAP1 then
            add_payload(reader, message, pinfo)
        elseif reader.at < reader.stop and (wire == RELAY or wire == LOCKSTEP) then
            flag(reader, "invalid", ("%d bytes too long"):format(reader.stop - reader.at))
        end
        rest(wire == VAP1 and "payload" or "padding")(reader)
    end
    return summarise(reader, reader.words)
end

---@param reader Reader
---@return string summary
local function add_side(reader)
    local names, whole = {}, add_layout(reader, SIDE.header)
    while whole and reader.at < reader.stop and has_room(reader, "a message's header", 3) do
        local type_range, length = reader.tvb(reader.at, 1), reader.tvb(reader.at + 1, 2):uint()
        local message = SIDE.messages[type_range:uint()] or {name = "Unknown"}
        table.insert(names, message.name)
        reader.at = reader.at + 3
        whole = has_room(reader, message.name, length) and
            add_body(reader, reader.tree:add(SIDE.fields.message, type_range)
                                 :set_text(message.name), length, message)
    end
    return summarise(reader, {table.concat(names, ", ")})
end

---@param reader Reader
---@param usual Wire  What a packet is taken for if its bytes do not show that.
---@param pinfo Pinfo
---@param root TreeItem
---@return string summary
---@return Wire wire  Of its packets.
local function add_bundle(reader, usual, pinfo, root)
    local summaries, wire, whole = {}, BUNDLE, add_layout(reader, BUNDLE.header)
    local length = whole and reader.tvb(#BUNDLE.magic, 2):uint()
    if whole and length ~= reader.stop and not reader.is_clipped then
        flag(reader, length > reader.stop and "short" or "invalid",
             ("length is %d, but the bundle has %d bytes"):format(length, reader.stop))
    end
    while whole and (reader.at < reader.stop or #summaries == 0) and
        has_room(reader, "a packet's length", 2) do
        local size = reader.tvb(reader.at, 2):uint()
        whole = size > 0 and has_room(reader, "a packet", 2 + size) or
            size == 0 and flag(reader, "invalid", "a packet's length is 0")
        if whole then
            local range = reader.tvb(reader.at + 2, size)
            wire = wire_of(range:bytes():raw(), size)
            wire = wire and wire.type_at and wire or usual
            table.insert(summaries, add_message(open(wire, range, root), pinfo))
            reader.at = reader.at + 2 + size
        end
    end
    return summarise(reader, {#summaries .. " bundled:", abridge(summaries)}), wire
end

---@param reader Reader  That read what is sealed.
---@param range TvbRange
local function add_seal(reader, range)
    local wire = reader.wire
    local item = reader.tree:add(wire.fields.seal or wire.fields.payload, range)
    if wire.kinds[SEAL[1]] then
        add_layout({wire = wire, tvb = range:tvb(), tree = item, at = 0, stop = SEAL_BYTES,
                    words = {}, problems = {}}, SEAL)
    end
end

---@param reader Reader  That read what is relayed.
---@param name string    The trailer's field.
---@param tvb Tvb
---@param at integer
---@param root TreeItem
local function add_trailer(reader, name, tvb, at, root)
    local size = RELAY.kinds[name].size
    local tree = root:add(RELAY.proto, tvb(at, size + MARK_BYTES))
    tree:add(RELAY.fields[name], tvb(at, size))
    tree:add(RELAY.fields.mark, tvb(at + size, MARK_BYTES))
    if reader.wire == SIDE then -- which has filter names of its own for these
        reader.tree:add(SIDE.fields[name], tvb(at, size))
    end
end

---@param datagram Datagram
---@param usual? Wire  That of the port.
---@param tvb Tvb
---@param pinfo Pinfo
---@param root TreeItem
---@return string summary
---@return Wire wire  For the Protocol column.
local function add_datagram(datagram, usual, tvb, pinfo, root)
    local wire, at = datagram.wire or usual or RELAY, datagram.at + #datagram.content
    local reader = open(wire, tvb(datagram.at, #datagram.content), root, datagram.is_clipped)
    local summary
    if wire == BUNDLE then
        summary, wire = add_bundle(reader, usual and usual.type_at and usual or CS244B, pinfo, root)
    elseif wire == SIDE then
        summary = add_side(reader)
    elseif wire == PROBE then
        add_layout(reader, PROBE.header)
        summary = summarise(reader, {"Doctor's probe", table.unpack(reader.words)})
    elseif wire == RELAY and datagram.mark ~= CONTROL_MARK then
        rest("payload")(reader)
        summary = summarise(reader, {"Unknown payload"})
    else
        summary = add_message(reader, pinfo)
    end
    if datagram.is_sealed then
        add_seal(reader, tvb(at, SEAL_BYTES))
        summary, at = summary .. " (sealed)", at + SEAL_BYTES
    end
    local trailer = TRAILER_FIELDS[datagram.mark]
    if trailer then
        add_trailer(reader, trailer, tvb, at, root)
        summary = summary .. (trailer == "member" and " (to a relay)" or " (from a relay)")
    end
    return summary, wire
end

---@param usual? Wire
---@param tvb Tvb
---@param pinfo Pinfo
---@param root TreeItem
---@return integer taken
local function add_datagrams(usual, tvb, pinfo, root)
    local summaries, first = {}, nil
    for _, datagram in ipairs(datagrams_of(tvb)) do
        local summary, wire = add_datagram(datagram, usual, tvb, pinfo, root)
        table.insert(summaries, summary)
        first = first or wire
    end
    pinfo.cols.protocol = first.name:upper()
    pinfo.cols.info = (#summaries > 1 and #summaries .. " datagrams: " or "") .. abridge(summaries)
    return tvb:len()
end

-- Stands for a tree where a frame is read only to see whether it is one.
local NO_TREE = setmetatable({}, {__index = function() return function(self) return self end end})

-- A connection is ours if a segment starts with a frame that has fields, and they fill it exactly.
---@param tvb Tvb
---@param pinfo Pinfo
---@return boolean
local function starts_with_frame(tvb, pinfo)
    local size = tvb:len() >= 16 and tvb(2, 1):uint() == 1 and FRAME_PREFIX_BYTES + tvb(0, 2):uint()
    local message = size and size >= 16 and size <= tvb:len() and
        LOCKSTEP.messages[tvb(LOCKSTEP.type_at, 1):uint()]
    if not message or message.name == "Maze" then -- whose data could be anything
        return false
    end
    local reader = open(LOCKSTEP, tvb(0, size), NO_TREE)
    add_message(reader, pinfo)
    return #reader.problems == 0
end

---@param tvb Tvb
---@param pinfo Pinfo
---@param root TreeItem
---@return integer taken
local function add_frames(tvb, pinfo, root)
    local summaries, at = {}, 0
    while at < tvb:len() do
        local left = tvb:len() - at
        local size = FRAME_PREFIX_BYTES + (left >= FRAME_PREFIX_BYTES and tvb(at, 2):uint() or 0)
        local is_clipped = tvb:len() < tvb:reported_len()
        if size > FRAME_PREFIX_BYTES + FRAME_MAX then
            local reader = open(LOCKSTEP, tvb(at, left), root)
            flag(reader, "invalid", ("length %d is over %d"):format(tvb(at, 2):uint(), FRAME_MAX))
            table.insert(summaries, summarise(reader, {"Unknown"}))
            break
        elseif size > left and pinfo.can_desegment > 0 and not is_clipped then
            pinfo.desegment_offset = at
            pinfo.desegment_len = left < FRAME_PREFIX_BYTES and DESEGMENT_ONE_MORE_SEGMENT or
                size - left
            break
        end
        table.insert(summaries, add_message(
            open(LOCKSTEP, tvb(at, math.min(size, left)), root, size > left), pinfo))
        at = at + size
    end
    if #summaries > 0 then
        pinfo.cols.protocol, pinfo.cols.info = LOCKSTEP.name:upper(), abridge(summaries)
    end
    return tvb:len()
end

-- Registration ------------------------------------------------------------------------------------

---@param wire Wire
---@param name string
---@param kind Kind
local function declare(wire, name, kind)
    local filter, label = wire.name .. "." .. name, name:gsub("[._]", " "):gsub("^.", string.upper)
    wire.kinds[name] = kind
    if kind.type:find("int") then
        wire.fields[name] = ProtoField[kind.type](filter, label, kind.base or base.DEC, kind.names)
    else
        wire.fields[name] = ProtoField[kind.type](filter, label)
    end
    for _, part in ipairs(kind.position and POSITION or {}) do
        wire.fields[name .. "." .. part[1]] =
            ProtoField.uint32(filter .. "." .. part[1], part[1], base.DEC, part[3], part[2])
    end
end

---@param wire Wire
---@param shared_kinds? table<string, Kind>
local function register(wire, shared_kinds)
    local type_names, own_kinds = {}, wire.kinds
    for number, message in pairs(wire.messages or {}) do
        type_names[number] = message.name
    end
    wire.proto, wire.kinds, wire.fields, wire.experts = Proto(wire.name, wire.title), {}, {}, {}
    for _, kinds in ipairs({own_kinds, {type = wire.type_at and one_of(type_names)},
                            shared_kinds}) do
        for name, kind in pairs(kinds) do
            declare(wire, name, kind)
        end
    end
    for name, text in pairs(PROBLEMS) do
        wire.experts[name] = ProtoExpert.new(wire.name .. "." .. name, text,
                                             expert.group.MALFORMED, expert.severity.ERROR)
    end
    wire.proto.fields, wire.proto.experts = wire.fields, wire.experts
end

-- A datagram's bytes come before its port, since any game may be played on any port.
---@param wire Wire
local function listen_on_udp(wire)
    wire.proto.dissector = function(tvb, pinfo, root)
        local first = datagrams_of(tvb)[1]
        local is_usual = first and not first.wire and is_attempt_at(wire, first, pinfo)
        return (is_usual or first and (first.wire or first.mark)) and
            add_datagrams(wire.port and wire, tvb, pinfo, root) or 0
    end
    if wire.port then -- this also offers it under Decode As
        DissectorTable.get("udp.port"):add(wire.port, wire.proto)
    end
    wire.proto:register_heuristic("udp", function(tvb, pinfo, root)
        local first = datagrams_of(tvb)[1]
        return first ~= nil and (first.wire or first.mark and RELAY) == wire and
            (not wire.guid_at or first.mark ~= nil or first.is_sealed or goes_to_many()) and
            add_datagrams(nil, tvb, pinfo, root) > 0
    end)
end

for _, wire in ipairs(GAMES) do
    register(wire, GAME_KINDS)
    listen_on_udp(wire)
end
for _, wire in ipairs({SIDE, BUNDLE, RELAY, PROBE}) do
    register(wire)
    listen_on_udp(wire)
end

-- Players listen on ports that the system chooses, so even the directory is known by its frames.
register(LOCKSTEP)
LOCKSTEP.proto.dissector = add_frames
DissectorTable.get("tcp.port"):add_for_decode_as(LOCKSTEP.proto)
LOCKSTEP.proto:register_heuristic("tcp", function(tvb, pinfo, root)
    if not starts_with_frame(tvb, pinfo) then
        return false
    end
    pinfo.conversation = LOCKSTEP.proto
    return add_frames(tvb, pinfo, root) > 0
end)
