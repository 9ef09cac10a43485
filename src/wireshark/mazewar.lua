-- Wireshark dissectors for the datagram wires: cs244b, cs244b-legacy, ratpack and vap1,
-- and for the side channel (as mazewar-side).
--
--   tshark -X lua_script:mazewar.lua -r game.pcap -Y 'cs244b.score < 0'
--
-- Wireshark 4.0 has Lua 5.2 and later ones have 5.4, so there are no bitwise operators here.

---@class Kind                  How a field lies on the wire, and how it is shown.
---@field size integer
---@field type string           The name of a ProtoField constructor.
---@field base? integer
---@field names? table<integer, string>  Every valid value.
---@field position? boolean    Packed as POSITION says.
---@field absent? string        The bytes that mean "none".

---@alias Layout (string|integer)[]  Names of fields in wire order. A number is that much padding.

---@class Message: Layout
---@field name string
---@field tail? Layout          Follows if there is room for all of it.
---@field json? boolean
---@field zlib? boolean

---@class Wire
---@field name string
---@field title string
---@field port integer
---@field magic? string
---@field size integer          Of a datagram as it is sent; of the header, if `length_at` is set.
---@field length_at? integer
---@field type_at integer
---@field header Layout
---@field messages table<integer, Message>
---@field kinds table<string, Kind>
---@field proto Proto           This and the rest are filled in by `register`.
---@field fields table<string, ProtoField>
---@field experts table<string, ProtoExpert>

---@class Datagram              One datagram while it is being read.
---@field wire Wire
---@field tvb Tvb
---@field tree TreeItem
---@field at integer
---@field stop integer          Where its captured bytes end, before any seal.
---@field words string[]        For the Info column.

local SEAL_BYTES, SEAL_MARK = 44, "MWs1"
local VAP1_DATAGRAM_MAX, VAP1_INFLATED_MAX = 4096, 8192
local INFO_DATAGRAMS_MAX = 3
local GROUP_FIRST, GROUP_LAST = Address.ip("224.0.0.0"), Address.ip("255.255.255.255")
local DIRECTIONS = {[0] = "north", "south", "east", "west"}

local U8, U16 = {size = 1, type = "uint8"}, {size = 2, type = "uint16"}
local U32, U64 = {size = 4, type = "uint32"}, {size = 8, type = "uint64"}
local HEX32 = {size = 4, type = "uint32", base = base.HEX}
local HEX64 = {size = 8, type = "uint64", base = base.HEX}
local SCORE, NAME = {size = 4, type = "int32"}, {size = 32, type = "string"}

---@param names table<integer, string>
---@return Kind
local function one_of(names)
    return {size = 1, type = "uint8", names = names}
end

local SEAL = {"seal.sealer", "seal.counter", "seal.clock_ms", "seal.tag", "seal.mark"}
local COMMON_KINDS = {
    padding = {type = "bytes"}, seal = {type = "none"},
    ["seal.sealer"] = HEX64, ["seal.counter"] = U64, ["seal.clock_ms"] = U64,
    ["seal.tag"] = {size = 16, type = "bytes"}, ["seal.mark"] = {size = 4, type = "string"},
}

-- The parts of a packed position, with their masks.
local POSITION = {{"x", 0x7fff}, {"y", 0x3fff8000}, {"direction", 0xc0000000, DIRECTIONS}}

-- Fields that would only crowd the Info column.
local QUIET = {
    magic = true, version = true, type = true, length = true, seconds = true, crt = true,
    game_time_ms = true, ["maze.seed"] = true, ["maze.checksum"] = true,
}

local PROBLEMS = {
    short = "Too short for its type",
    invalid = "A value that the protocol does not allow",
    bad_payload = "Unreadable payload",
}

local CS244B_KINDS = {
    guid = HEX64, sequence = U64, score = SCORE, game_time_ms = U64, crt = HEX64, name = NAME,
    rat = {size = 4, type = "uint32", base = base.HEX, position = true},
    projectile = {size = 4, type = "uint32", base = base.HEX, position = true,
                  absent = "\xff\xff\xff\xff"},
    ["maze.width"] = U16, ["maze.height"] = U16, ["maze.seed"] = U32, ["maze.checksum"] = HEX32,
    shooter = HEX64, victim = HEX64, tagged_sequence = U64, leaver = HEX64, asked = HEX64,
    wanted_sequence = U64,
}

---@param clock string|integer  What lies between a State's score and its CRT.
---@param maze? Layout
---@return table<integer, Message>
local function cs244b_messages(clock, maze)
    return {
        [0] = {name = "State", "rat", "projectile", "score", clock, "crt"},
        {name = "Nickname", "name", tail = maze},
        {name = "Tagged", "shooter"},
        {name = "Tagged ACK", "victim", "tagged_sequence"},
        {name = "Leaving", "leaver"},
        {name = "Retransmission request", "asked", "wanted_sequence"},
    }
end

---@type Wire[]
local WIRES = {
    {
        name = "cs244b", title = "Mazewar CS244B", port = 5244, size = 64, type_at = 0,
        header = {"type", 3, "guid", "sequence"}, kinds = CS244B_KINDS,
        messages = cs244b_messages("game_time_ms",
                                   {"maze.width", "maze.height", "maze.seed", "maze.checksum"}),
    },
    {
        name = "cs244b-legacy", title = "Mazewar CS244B, 2012 client", port = 5006, size = 72,
        type_at = 0, header = {"type", 7, "guid", "sequence"}, kinds = CS244B_KINDS,
        messages = cs244b_messages(4),
    },
    {
        name = "ratpack", title = "Mazewar Ratpack", port = 5016, magic = "\xde\xad\xbe\xef",
        size = 83, type_at = 6,
        header = {"magic", "version", "type", "source", "destination", "sequence"},
        kinds = {
            magic = HEX32, version = {size = 2, type = "uint16", names = {"Ratpack"}},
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
            payload = {type = "bytes"}, text = {type = "string"},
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
            {name = "TERMINATE"},
            {name = "LEADERBOARD", json = true},
            {name = "ACQUIRE_ACK", json = true},
        },
    },
}

local json_dissector = Dissector.get("json")

---@param datagram Datagram
---@param problem string  A key of PROBLEMS.
---@param detail string
local function flag(datagram, problem, detail)
    datagram.tree:add_proto_expert_info(datagram.wire.experts[problem], detail)
    table.insert(datagram.words, "[" .. detail .. "]")
end

---@param range TvbRange
---@return string text  Up to the first NUL, with "?" for control codes.
local function text_of(range)
    return (range:string(ENC_UTF_8):match("^[^\0]*"):gsub("[\1-\31\127]", "?"))
end

---@param datagram Datagram
---@param name string
---@param range TvbRange
---@return string? shown  Its value, for the Info column.
local function add_field(datagram, name, range)
    local kind, fields = datagram.wire.kinds[name], datagram.wire.fields
    if kind.type == "string" then
        datagram.tree:add(fields[name], range, text_of(range))
        return '"' .. text_of(range) .. '"'
    end
    local item = datagram.tree:add(fields[name], range)
    if kind.absent == range:bytes():raw() then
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
            flag(datagram, "invalid", ("unknown %s %d"):format(name, range:uint()))
        end
        return kind.names[range:uint()]
    elseif kind.base == base.HEX or kind.type == "bytes" then
        return range:bytes():tohex(true)
    end
    return tostring(kind == SCORE and range:int() or range:uint64())
end

---@param datagram Datagram
---@param layout Layout
---@return boolean whole  If not, the fields that fit are shown and the datagram is flagged.
local function add_layout(datagram, layout)
    for _, entry in ipairs(layout) do
        local kind = datagram.wire.kinds[entry]
        local name, size = kind and entry or "padding", kind and kind.size or entry
        if datagram.at + size > datagram.stop then
            flag(datagram, "short", "too short for " .. name)
            return false
        end
        local shown = add_field(datagram, name, datagram.tvb(datagram.at, size))
        if kind and shown and not QUIET[name] then
            table.insert(datagram.words, name .. "=" .. shown)
        end
        datagram.at = datagram.at + size
    end
    return true
end

---@param wire Wire
---@param layout Layout
---@return integer bytes
local function size_of(wire, layout)
    local size = 0
    for _, entry in ipairs(layout) do
        size = size + (wire.kinds[entry] and wire.kinds[entry].size or entry)
    end
    return size
end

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
---@param datagram Datagram
---@param range TvbRange
---@param json string
local function add_json_summary(datagram, range, json)
    local values = {}
    for name, digits in json:gmatch('"([%w_]+)"%s*:%s*(%d+)') do
        values[name] = values[name] or tonumber(digits)
    end
    local grid, changes = json:match('"grid"%s*:%s*(%b[])'), json:match('"changes"%s*:%s*(%b[])')
    values.claimed = grid and select(2, grid:gsub("[1-9]%d*", ""))
    values.changes = changes and select(2, changes:gsub("%[", "")) - 1
    for _, name in ipairs({"player_id", "x", "y", "claimed", "changes"}) do
        if values[name] and values[name] < 2 ^ 31 then
            datagram.tree:add(datagram.wire.fields[name], range, values[name]):set_generated()
            table.insert(datagram.words, name .. "=" .. values[name])
        end
    end
end

---@param datagram Datagram  Read as far as the end of a VAP-1 header.
---@param message Message
---@param pinfo Pinfo
local function add_payload(datagram, message, pinfo)
    local length, room = datagram.tvb(datagram.at - 2, 2):uint(), datagram.stop - datagram.at
    if length ~= room then
        return flag(datagram, length > room and "short" or "invalid",
                    ("payload is %d bytes, not %d"):format(room, length))
    elseif datagram.wire.size + length > VAP1_DATAGRAM_MAX then
        return flag(datagram, "invalid", "datagram is too long")
    elseif length == 0 then
        return message.json and flag(datagram, "bad_payload", "no JSON")
    end
    local range = datagram.tvb(datagram.at, length)
    datagram.at = datagram.stop
    datagram.tree:add(datagram.wire.fields.payload, range)
    -- A zlib stream never starts with a brace.
    if message.zlib and range(0, 1):string() ~= "{" then
        range = inflate(range)
        if not range or range:len() == 0 or range:len() > VAP1_INFLATED_MAX then
            return flag(datagram, "bad_payload", "broken or oversized zlib stream")
        end
    end
    datagram.tree:add(datagram.wire.fields.text, range, text_of(range))
    if message.json then
        local json = range:bytes():raw()
        if not json:find("^%s*%b{}%s*$") or
            not pcall(json_dissector.call, json_dissector, range:tvb(), pinfo, datagram.tree) then
            return flag(datagram, "bad_payload", "not a JSON object")
        end
        add_json_summary(datagram, range, json)
    end
end

---@param bytes string
---@param stop integer
---@return boolean
local function seal_ends_at(bytes, stop)
    return stop > SEAL_BYTES and bytes:sub(stop - #SEAL_MARK + 1, stop) == SEAL_MARK
end

---@param wire Wire
---@param tvb Tvb  One datagram, and its seal if it has one.
---@param pinfo Pinfo
---@param root TreeItem
---@return string summary
local function add_datagram(wire, tvb, pinfo, root)
    local bytes, tree = tvb:raw(), root:add(wire.proto, tvb())
    local sealed = seal_ends_at(bytes, #bytes)
    local stop = sealed and #bytes - SEAL_BYTES or #bytes
    local message = wire.type_at < stop and wire.messages[bytes:byte(wire.type_at + 1)]
    local datagram = {wire = wire, tvb = tvb, tree = tree, at = 0, stop = stop,
                      words = {message and message.name or "Unknown"}}
    if add_layout(datagram, wire.header) and message and add_layout(datagram, message) then
        if message.tail and datagram.at + size_of(wire, message.tail) <= stop then
            add_layout(datagram, message.tail)
        elseif wire.length_at then
            add_payload(datagram, message, pinfo)
        end
        if datagram.at < stop then
            tree:add(wire.fields.payload or wire.fields.padding,
                     tvb(datagram.at, stop - datagram.at))
        end
    end
    if sealed then
        add_layout({wire = wire, tvb = tvb, at = stop, stop = #bytes, words = {},
                    tree = tree:add(wire.fields.seal, tvb(stop, SEAL_BYTES))}, SEAL)
        table.insert(datagram.words, "(sealed)")
    end
    local summary = table.concat(datagram.words, " ")
    tree:append_text(", " .. summary)
    return summary
end

-- A capture does not record where an offloaded batch is to be cut, but its datagrams are equal.
---@param wire Wire
---@param bytes string    What was captured.
---@param length integer  What was sent.
---@return integer size   Of each datagram with its seal; `length` unless this is a batch.
local function segment_size(wire, bytes, length)
    local size = wire.size
    if wire.length_at and #bytes >= size then
        local high, low = bytes:byte(wire.length_at + 1, wire.length_at + 2)
        size = size + high * 256 + low
    end
    if seal_ends_at(bytes, size + SEAL_BYTES) or seal_ends_at(bytes, length) then
        size = size + SEAL_BYTES
    end
    return length % size == 0 and size or length
end

-- It compares addresses, because an address as text may be a host name.
---@param address Address
---@return boolean  Whether it is IPv4 multicast, or the broadcast to everyone.
local function is_group(address)
    return GROUP_FIRST <= address and address <= GROUP_LAST
end

-- CS244B has no magic number, so every datagram must look as a real sender's does: sent to a group,
-- of the exact size, with a known type, zeros after it, a GUID, and a sequence number below 2^32.
---@param wire Wire
---@param tvb Tvb
---@param pinfo Pinfo
---@return boolean
local function resembles_cs244b(wire, tvb, pinfo)
    local bytes, guid_at = tvb:raw(), size_of(wire, wire.header) - 16
    local size = segment_size(wire, bytes, tvb:reported_len())
    if not is_group(pinfo.net_dst) or #bytes < wire.size or
        size ~= wire.size + (seal_ends_at(bytes, size) and SEAL_BYTES or 0) then
        return false
    end
    for at = 0, #bytes - wire.size, size do
        if not wire.messages[tvb(at, 1):uint()] or tvb(at + 1, 3):uint() ~= 0 or
            tvb(at + guid_at, 8):uint64():tonumber() == 0 or
            tvb(at + guid_at + 8, 4):uint() ~= 0 then
            return false
        end
    end
    return true
end

---@param tvb Tvb
---@return Wire?
local function wire_by_magic(tvb)
    for _, wire in ipairs(WIRES) do
        if wire.magic and tvb:len() >= #wire.magic and tvb:raw(0, #wire.magic) == wire.magic then
            return wire
        end
    end
    return nil
end

local BUNDLE_MAGIC, BUNDLE_HEADER_BYTES = "MWb1", 14

local bundle = Proto("mazewar-bundle", "Mazewar bundle")
local bundle_fields = {sender = ProtoField.uint32("mazewar-bundle.sender", "Sender", base.HEX),
                       sequence = ProtoField.uint32("mazewar-bundle.sequence", "Sequence"),
                       seal = ProtoField.bytes("mazewar-bundle.seal", "Seal")}
bundle.fields = bundle_fields

---@param tvb Tvb
---@param at integer
---@return boolean
local function bundle_starts_at(tvb, at)
    return at + BUNDLE_HEADER_BYTES + 2 < tvb:len() and tvb:raw(at, #BUNDLE_MAGIC) == BUNDLE_MAGIC
end

---@param tvb Tvb
---@return Tvb  The first packet of a bundle; anything else as it is.
local function first_packet(tvb)
    local size = bundle_starts_at(tvb, 0) and tvb(BUNDLE_HEADER_BYTES, 2):uint() or 0
    local at = BUNDLE_HEADER_BYTES + 2
    return size > 0 and at + size <= tvb:len() and tvb(at, size):tvb() or tvb
end

---@param wire Wire
---@param tvb Tvb  One bundle, or an offloaded batch of them.
---@param pinfo Pinfo
---@param root TreeItem
---@return integer taken
local function dissect_bundles(wire, tvb, pinfo, root)
    local start, summaries = 0, {}
    while bundle_starts_at(tvb, start) do
        local length = math.max(tvb(start + 4, 2):uint(), BUNDLE_HEADER_BYTES)
        local stop, at = math.min(start + length, tvb:len()), start + BUNDLE_HEADER_BYTES
        local tree = root:add(bundle, tvb(start, stop - start))
        tree:add(bundle_fields.sender, tvb(start + 6, 4))
        tree:add(bundle_fields.sequence, tvb(start + 10, 4))
        while at + 2 < stop and tvb(at, 2):uint() > 0 and at + 2 + tvb(at, 2):uint() <= stop do
            local size = tvb(at, 2):uint()
            table.insert(summaries, add_datagram(wire, tvb(at + 2, size):tvb(), pinfo, root))
            at = at + 2 + size
        end
        start = stop
        if stop + SEAL_BYTES <= tvb:len() and
            tvb:raw(stop + SEAL_BYTES - #SEAL_MARK, #SEAL_MARK) == SEAL_MARK then
            tree:add(bundle_fields.seal, tvb(stop, SEAL_BYTES))
            start = stop + SEAL_BYTES
        end
    end
    pinfo.cols.protocol = wire.name:upper()
    pinfo.cols.info = #summaries .. " bundled: " ..
        table.concat(summaries, "; ", 1, math.min(#summaries, INFO_DATAGRAMS_MAX)) ..
        (#summaries > INFO_DATAGRAMS_MAX and "; ..." or "")
    return tvb:len()
end

---@param wire Wire
---@param tvb Tvb
---@param pinfo Pinfo
---@param root TreeItem
---@return integer taken  0 leaves the packet to other dissectors.
local function dissect(wire, tvb, pinfo, root)
    if bundle_starts_at(tvb, 0) then
        return dissect_bundles(wire_by_magic(first_packet(tvb)) or wire, tvb, pinfo, root)
    end
    local bytes = tvb:len() > 0 and tvb:raw() or ""
    if bytes == "" or (wire_by_magic(tvb) or wire) ~= wire or
        wire.magic and bytes:sub(1, #wire.magic) ~= wire.magic:sub(1, #bytes) then
        return 0
    end
    local size, summaries = segment_size(wire, bytes, tvb:reported_len()), {}
    for at = 0, #bytes - 1, size do
        local segment = tvb(at, math.min(size, #bytes - at)):tvb()
        table.insert(summaries, add_datagram(wire, segment, pinfo, root))
    end
    pinfo.cols.protocol = wire.name:upper()
    pinfo.cols.info = (#summaries > 1 and #summaries .. " datagrams: " or "") ..
        table.concat(summaries, "; ", 1, math.min(#summaries, INFO_DATAGRAMS_MAX)) ..
        (#summaries > INFO_DATAGRAMS_MAX and "; ..." or "")
    return #bytes
end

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
local function register(wire)
    local type_names, own_kinds = {}, wire.kinds
    for number, message in pairs(wire.messages) do
        type_names[number] = message.name
    end
    wire.proto, wire.kinds, wire.fields, wire.experts = Proto(wire.name, wire.title), {}, {}, {}
    for _, kinds in ipairs({own_kinds, COMMON_KINDS, {type = one_of(type_names)}}) do
        for name, kind in pairs(kinds) do
            declare(wire, name, kind)
        end
    end
    for name, text in pairs(PROBLEMS) do
        wire.experts[name] = ProtoExpert.new(wire.name .. "." .. name, text,
                                             expert.group.MALFORMED, expert.severity.ERROR)
    end
    wire.proto.fields, wire.proto.experts = wire.fields, wire.experts
    wire.proto.dissector = function(tvb, pinfo, root) return dissect(wire, tvb, pinfo, root) end
    -- This also offers it under Decode As.
    DissectorTable.get("udp.port"):add(wire.port, wire.proto)
    wire.proto:register_heuristic("udp", function(tvb, pinfo, root)
        local first = first_packet(tvb)
        local ours = wire_by_magic(first) == wire or
            not wire.magic and first:len() > 0 and resembles_cs244b(wire, first, pinfo)
        return ours and dissect(wire, tvb, pinfo, root) > 0
    end)
end

for _, wire in ipairs(WIRES) do
    register(wire)
end

-- The side channel has a header of its own, and then any number of messages with their lengths.

local SIDE_PORT, SIDE_MAGIC = 5245, "MWsc"
local IPV4, IPV6 = {size = 4, type = "ipv4"}, {size = 16, type = "ipv6"}
local ORIGIN_KINDS = {["\247MW4"] = "origin", ["\247MW6"] = "origin6", ["\247MWm"] = "member"}

local SIDE_MESSAGES = {
    {name = "Report", "age_ms", "sent", "repeated", "dropped", "datagram_size"},
    {name = "Echoes", "echo.speaker", "echo.sequence", "echo.held_us", is_list = true},
    {name = "Destinations", "to", "to.sent", "to.resent", is_list = true},
    {name = "Stage", "stage", "serves", "is_swarm", "ramps", "hosts", "robots", "remaining_ms"},
    {name = "Step", "step", "step.phase", "verdict.step", "verdict.bottleneck", "verdict.from",
     "verdict.sent_per_s", "verdict.received_per_s", "verdict.loss_ppm", "verdict.round_trip_us"},
    {name = "Query", "will_host", "has_key"},
    {name = "Announcement", "listed_protocol", "is_private", "is_relay", "knows_players",
     "in_lobby", "players", "free_seats", "maze.width", "maze.height", "maze.seed",
     "maze.checksum", "host_name"},
    {name = "Match", "schedule", "length_ms", "schedule_age_ms", "match.schedule", "match.number",
     "match.digest", "row_count",
     rows = {"row.author", "row.player", "row.victim", "row.version", "row.kind", "row.shots",
             "row.tags", "row.deaths", "row.score", "row.name"}},
}

local SIDE_KINDS = {
    magic = {size = 4, type = "string"}, version = U8, protocol = {type = "string"},
    ["game.address"] = IPV4, ["game.port"] = U16, speaker = HEX64, sequence = U32,
    message = U8, seal = {size = SEAL_BYTES, type = "bytes"},
    age_ms = U32, sent = U64, repeated = U64, dropped = U64, datagram_size = U16,
    ["echo.speaker"] = HEX64, ["echo.sequence"] = U32, ["echo.held_us"] = U32,
    to = IPV6, ["to.sent"] = U64, ["to.resent"] = U64,
    stage = one_of({[0] = "waiting", "joining", "ready", "playing", "settling", "quiet", "viewed",
                    "gone"}),
    serves = U8, is_swarm = U8, ramps = U8, hosts = U16, robots = U32, remaining_ms = U32,
    step = U8, ["step.phase"] = one_of({[0] = "loading", "draining", "judged"}),
    ["verdict.step"] = U8, ["verdict.from"] = IPV6, ["verdict.sent_per_s"] = U32,
    ["verdict.bottleneck"] = one_of({[0] = "none", "sender", "network", "receiver"}),
    ["verdict.received_per_s"] = U32, ["verdict.loss_ppm"] = U32, ["verdict.round_trip_us"] = U32,
    ["game.address6"] = IPV6, origin = IPV4, origin6 = IPV6, member = HEX64,
    will_host = U8, has_key = U8, listed_protocol = {type = "string"}, is_private = U8,
    is_relay = U8, knows_players = U8, in_lobby = U8, players = U32, free_seats = U16,
    ["maze.width"] = U16, ["maze.height"] = U16, ["maze.seed"] = U32, ["maze.checksum"] = U32,
    host_name = {type = "string"},
    schedule = HEX64, length_ms = U32, schedule_age_ms = U64, ["match.schedule"] = HEX64,
    ["match.number"] = U32, ["match.digest"] = HEX64, row_count = U8, ["row.author"] = HEX64,
    ["row.player"] = HEX64, ["row.victim"] = HEX64, ["row.version"] = U32,
    ["row.kind"] = one_of({[0] = "shooter", "own", "observed", "credit", "late", "confirmed"}),
    ["row.shots"] = U32, ["row.tags"] = U32, ["row.deaths"] = U32,
    ["row.score"] = {size = 4, type = "int32"}, ["row.name"] = {type = "string"},
}

local side = {name = "mazewar-side", kinds = {}, fields = {},
              proto = Proto("mazewar-side", "Mazewar side channel")}
local side_short = ProtoExpert.new("mazewar-side.short", PROBLEMS.short, expert.group.MALFORMED,
                                   expert.severity.ERROR)

---@param tvb Tvb
---@param tree TreeItem
---@param layout string[]
---@param at integer
---@param stop integer
---@return integer? at  After the fields; nil if they do not fit.
local function add_side_fields(tvb, tree, layout, at, stop)
    for _, name in ipairs(layout) do
        local size = side.kinds[name].size
        if not size and at < stop then -- text, after its length
            size, at = tvb(at, 1):uint(), at + 1
        end
        if not size or at + size > stop then
            return nil
        end
        tree:add(side.fields[name], tvb(at, size))
        at = at + size
    end
    return at
end

---@param tvb Tvb
---@param tree TreeItem
---@param stop integer
---@return integer? at  After the header; nil if it does not fit.
local function add_side_header(tvb, tree, stop)
    local at = add_side_fields(tvb, tree, {"magic", "version", "protocol"}, 0, stop - 1)
    if not at then
        return nil
    end
    local address = tvb(at, 1):uint() == IPV6.size and "game.address6" or "game.address"
    return add_side_fields(tvb, tree, {address, "game.port", "speaker", "sequence"}, at + 1, stop)
end

---@param tvb Tvb
---@param tree TreeItem
---@param at integer
---@param stop integer
---@param names string[]  Gains the message's.
---@return integer? at  After the message; nil if it does not fit.
local function add_side_message(tvb, tree, at, stop, names)
    local after = at + 3 <= stop and at + 3 + tvb(at + 1, 2):uint()
    if not after or after > stop then
        return nil
    end
    local message = SIDE_MESSAGES[tvb(at, 1):uint()] or {name = "Unknown"}
    local item = tree:add(side.fields.message, tvb(at, 1)):set_text(message.name)
    table.insert(names, message.name)
    local next_at = at + 3
    repeat
        next_at = add_side_fields(tvb, item, message, next_at, after)
    until not (message.is_list and next_at and next_at < after)
    while message.rows and next_at and next_at < after do
        next_at = add_side_fields(tvb, item, message.rows, next_at, after)
    end
    return (next_at or message.is_list) and after or nil
end

---@param tvb Tvb
---@param pinfo Pinfo
---@param root TreeItem
---@return integer taken
function side.proto.dissector(tvb, pinfo, root)
    if tvb:len() < #SIDE_MAGIC or tvb:raw(0, #SIDE_MAGIC) ~= SIDE_MAGIC then
        return 0
    end
    local tree, names, stop = root:add(side.proto, tvb()), {}, tvb:len()
    local trailer = ORIGIN_KINDS[tvb:raw(stop - 4, 4)]
    if trailer and stop > side.kinds[trailer].size + 4 then
        stop = stop - 4 - side.kinds[trailer].size
        tree:add(side.fields[trailer], tvb(stop, side.kinds[trailer].size))
    end
    if stop > SEAL_BYTES and tvb:raw(stop - #SEAL_MARK, #SEAL_MARK) == SEAL_MARK then
        stop = stop - SEAL_BYTES
        tree:add(side.fields.seal, tvb(stop, SEAL_BYTES))
    end
    local at = add_side_header(tvb, tree, stop)
    while at and at < stop do
        at = add_side_message(tvb, tree, at, stop, names)
    end
    if not at then
        tree:add_proto_expert_info(side_short)
    end
    pinfo.cols.protocol, pinfo.cols.info = "MAZEWAR-SIDE", table.concat(names, ", ")
    return tvb:len()
end

for name, kind in pairs(SIDE_KINDS) do
    declare(side, name, kind)
end
side.proto.fields, side.proto.experts = side.fields, {side_short}
DissectorTable.get("udp.port"):add(SIDE_PORT, side.proto)
