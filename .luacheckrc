-- Wireshark embeds Lua 5.2 to 5.4, so only the oldest one's library is allowed, without bit32.
std = "lua52"
not_globals = {"bit32"}
max_line_length = 100
read_globals = {
    "base", "DESEGMENT_ONE_MORE_SEGMENT", "Dissector", "DissectorTable", "ENC_UTF_8", "expert",
    "Field", "Proto", "ProtoExpert", "ProtoField", "UInt64",
}
