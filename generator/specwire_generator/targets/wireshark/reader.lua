-- Registration: each field of each message gets a filter name of its own.

local proto = Proto(NAME, TITLE)
local registered = {}
local MAX_MESSAGE = 1048576
local MAX_ENTRIES = 65536

local function register(field)
  registered[#registered + 1] = field
  return field
end

local function integer_field(field, path, enum)
  local make = ProtoField[(field.signed and "int" or "uint") .. (field.size > 4 and 64 or field.size * 8)]
  if enum and enum.flags then
    return make(path, field.name, base.HEX, nil, nil, field.about)
  end
  local names
  for _, member in ipairs(enum or {}) do
    names = names or {}
    names[tonumber(member.value)] = member.name
  end
  return make(path, field.name, base.DEC, names, nil, field.about)
end

local function bind(record, prefix)
  local bound = {name = record.name, size = record.size, constants = record.constants}
  for index, field in ipairs(record) do
    local path, enum = prefix .. "." .. field.key, ENUMS[field.enum]
    local own = setmetatable({members = enum}, {__index = field})
    if field.record then
      own.node = ProtoField.none(path, field.name, field.about)
      own.inner = bind(RECORDS[field.record], path)
    elseif field.kind == "integer" then
      own.node = integer_field(field, path, enum)
      own.bits = {}
      for at, member in ipairs(enum and enum.flags and enum or {}) do
        own.bits[at] = register(ProtoField.bool(path .. "." .. member.key, member.name))
      end
    elseif field.kind == "time" then
      own.node = ProtoField.absolute_time(path, field.name, base.UTC, field.about)
    elseif field.kind == "float" then
      own.node = ProtoField.double(path, field.name)
    elseif field.kind == "bytes" then
      own.node = ProtoField.bytes(path, field.name)
    else
      own.node = ProtoField.string(path, field.name, base.UNICODE, field.about)
    end
    if field.kind == "decimal" then
      own.number = register(ProtoField.double(path .. ".number", "As a number"))
    end
    register(own.node)
    bound[index] = own
  end
  return bound
end

local frame = bind(RECORDS[FRAME], NAME .. ".frame")
local by_id = {}
for _, message in ipairs(MESSAGES) do
  by_id[message.id] = bind(RECORDS[message.record], NAME .. "." .. message.key)
end
local message_name = register(ProtoField.string(NAME .. ".message", "Message"))
local unknown_bytes = register(ProtoField.bytes(NAME .. ".unknown_bytes", "Not in the spec"))
local malformed = ProtoExpert.new(NAME .. ".malformed", "Malformed message", expert.group.MALFORMED, expert.severity.ERROR)
proto.fields = registered
proto.experts = {malformed}

-- Single values.

local function wide(range, signed)
  local bytes = BIG_ENDIAN and range:raw() or range:raw():reverse()
  bytes = (signed and bytes:byte(1) > 127 and "\255" or "\0"):rep(8 - #bytes) .. bytes
  return (signed and Int64 or UInt64).decode(bytes, false)
end

local function number(tvb, at, size, signed)
  return wide(tvb(at, size), signed):tonumber()
end

local function decimal_text(field, range)
  local size = field.size - (field.exponent_sign and 1 or 0)
  local sign, digits = tostring(wide(range(0, size), field.signed)):match("^(-?)(%d+)$")
  local exponent = field.exponent
  if field.exponent_sign then
    exponent = field.exponent_sign > 0 and range(size, 1):int() or -range(size, 1):uint()
  end
  if exponent >= 0 then
    return sign .. digits .. ("0"):rep(digits == "0" and 0 or exponent)
  end
  digits = ("0"):rep(1 - exponent - #digits) .. digits
  return sign .. digits:sub(1, exponent - 1) .. "." .. digits:sub(exponent)
end

local function add_time(tree, field, range)
  local ticks = wide(range, field.signed)
  local seconds = (ticks / field.per_second):tonumber()
  local fraction = (ticks % field.per_second):tonumber() * math.floor(1e9 / field.per_second)
  if fraction < 0 then
    seconds, fraction = seconds - 1, fraction + 1000000000
  end
  tree:add(field.node, range, NSTime(seconds, fraction)):append_text(" (" .. tostring(ticks) .. ")")
end

local function add_integer(tree, field, range)
  local item = BIG_ENDIAN and tree:add(field.node, range) or tree:add_le(field.node, range)
  for at, bit in ipairs(field.bits) do
    local mask = UInt64.fromhex(field.members[at].value)
    if wide(range, false):band(mask) == mask then
      item:add(bit, range, true)
      item:append_text(" " .. field.members[at].name)
    end
  end
end

local function add_text(tree, field, range)
  local text = range:len() > 0 and range:string(ENC_UTF_8) or ""
  text = field.variable and text or text:match("^[^%z]*")
  if field.spaces and not (field.members and field.size == 1) then
    text = text:gsub(field.spaces == "left" and "^ +" or " +$", "")
  end
  local item = tree:add(field.node, range, text)
  for _, member in ipairs(field.members or {}) do
    if member.value == text then
      item:append_text(" (" .. member.name .. ")")
    end
  end
end

local function add_value(tree, field, range)
  if field.null and range(0, math.floor(#field.null / 2)):bytes():tohex(true) == field.null then
    tree:add(range, field.name .. ": null")
  elseif field.kind == "integer" then
    add_integer(tree, field, range)
  elseif field.kind == "decimal" then
    local text = decimal_text(field, range)
    tree:add(field.node, range, text):add(field.number, range, tonumber(text)):set_generated()
  elseif field.kind == "time" then
    add_time(tree, field, range)
  elseif field.kind == "float" then
    tree:add(field.node, range, BIG_ENDIAN and range:float() or range:le_float())
  elseif field.kind == "bytes" then
    tree:add(field.node, range)
  else
    add_text(tree, field, range)
  end
end

-- Records. `state` has the buffer, the message's end, the sender's version and an entry budget.
-- With no tree, a message is only measured.

local SHORT = {}

local function spend(state, count)
  state.budget = state.budget - count
  if count < 0 or state.budget < 0 then
    error("a group has too many entries", 0)
  end
end

local function take(state, at, size)
  if at + size > state.stop then
    error(SHORT, 0)
  end
  return at + size
end

local add_block

local function add_one(state, tree, field, at)
  local range = state.tvb(at, field.size)
  if field.inner and field.null and range(0, math.floor(#field.null / 2)):bytes():tohex(true) == field.null then
    tree:add(range, field.name .. ": null")
  elseif field.inner then
    add_block(state, tree:add(field.node, range), field.inner, at, field.size)
  else
    add_value(tree, field, range)
  end
end

local function add_pointed(state, tree, field, pair)
  local first, count = pair + number(state.tvb, pair, 2, true), number(state.tvb, pair + 2, 2, true)
  spend(state, count)
  if count > 0 and (first < pair + 4 or first + count * field.size > state.stop) then
    error(field.name .. " points outside the message", 0)
  elseif field.variable then
    add_value(tree, field, state.tvb(count > 0 and first or pair, count))
  else
    local list = tree:add(state.tvb(pair, 4), field.name .. ": " .. count .. " entries")
    for index = 0, count - 1 do
      add_one(state, list, field, first + index * field.size)
    end
  end
end

function add_block(state, tree, record, at, length)
  for _, field in ipairs(record) do
    local trailing = field.group or field.variable
    if not (GROUPS_FOLLOW and trailing) and (field.since or 0) <= state.version then
      if field.offset + (trailing and 4 or field.size * (field.count or 1)) > length then
        if not field.since then
          error("the block ends before " .. field.name, 0)
        end
      elseif trailing then
        add_pointed(state, tree, field, at + field.offset)
      else
        for index = 0, (field.count or 1) - 1 do
          add_one(state, tree, field, at + field.offset + index * field.size)
        end
      end
    end
  end
end

-- A frame's fields are found by their role, and a dimension's by their name.
local function header_value(tvb, record, at, wanted)
  local key = record == frame and "role" or "name"
  for _, field in ipairs(record) do
    if field[key] == wanted and field.kind == "text" then
      return (tvb(at + field.offset, field.size):raw():gsub(field.size > 1 and "[ %z]+$" or "^$", ""))
    elseif field[key] == wanted then
      return number(tvb, at + field.offset, field.size, field.signed)
    end
  end
  for _, constant in ipairs(record.constants or {}) do
    if constant[key] == wanted then
      return constant.value
    end
  end
end

-- `groups` and `data` are what the block's header counts, if it does.
local function walk(state, tree, record, at, length, groups, data)
  groups, data = groups or 0, data or 0
  for _, field in ipairs(record) do
    if (field.since or 0) <= state.version then
      groups, data = groups - (field.group and 1 or 0), data - (field.variable and 1 or 0)
    end
  end
  if groups > 0 or data > 0 then
    error("the sender adds groups or data that the spec lacks", 0)
  end
  local stop = take(state, at, length)
  if tree then
    add_block(state, tree, record, at, length)
    local dynamic = false
    for _, field in ipairs(record) do
      dynamic = dynamic or field.group or field.variable
    end
    if length > record.size and (GROUPS_FOLLOW or not dynamic) then
      tree:add(unknown_bytes, state.tvb(at + record.size, length - record.size))
    end
  end
  for _, field in ipairs(GROUPS_FOLLOW and record or {}) do
    local start = stop
    if field.group and (field.since or 0) <= state.version then
      local dimension = RECORDS[field.dimension]
      stop = take(state, start, dimension.size)
      local size = header_value(state.tvb, dimension, start, "blockLength")
      local count = header_value(state.tvb, dimension, start, "numInGroup")
      local inner_groups = header_value(state.tvb, dimension, start, "numGroups")
      local inner_data = header_value(state.tvb, dimension, start, "numVarDataFields")
      spend(state, count)
      local list = tree and tree:add(state.tvb(start, dimension.size), field.name .. ": " .. count .. " entries")
      for _ = 1, count do
        stop = walk(state, list and list:add(field.node, state.tvb(stop - 1, 0)), field.inner, stop, size, inner_groups, inner_data)
      end
    elseif field.variable and (field.since or 0) <= state.version then
      start = take(state, start, field.length_size)
      stop = take(state, start, number(state.tvb, stop, field.length_size, false))
      if tree and stop > start then
        add_value(tree, field, state.tvb(start, stop - start))
      end
    end
  end
  return stop
end

-- Messages.

local function new_state(tvb, at, stop)
  local version = header_value(tvb, frame, at, "version") or FRAME_FACTS.version or 0
  return {tvb = tvb, stop = stop, version = version, budget = MAX_ENTRIES}
end

-- The size of the block. Where the frame states none it is the type's, or nil for an unknown one.
local function block_size(tvb, at, record)
  local size = header_value(tvb, frame, at, "size")
  return size and size - (FRAME_FACTS.size_includes or 0) or record and record.size
end

local function walk_message(state, tree, record, at, size)
  local groups, data = header_value(state.tvb, frame, at, "groups"), header_value(state.tvb, frame, at, "data")
  return walk(state, tree, record, at + frame.size, size, groups, data)
end

-- The end of the message at `at`; nil if more bytes are needed; false and a cause if it is bad.
local function measure(tvb, at)
  if at + frame.size > tvb:len() then
    return nil
  end
  local record = by_id[header_value(tvb, frame, at, "msgid")]
  local length = header_value(tvb, frame, at, "length")
  local size = length and length - FRAME_FACTS.length_includes or block_size(tvb, at, record)
  if not size then
    return false, "the type is unknown, and so is its size"
  elseif size < 0 or size > MAX_MESSAGE then
    return false, "a size of " .. size
  elseif SCHEMA_ID and header_value(tvb, frame, at, "schema") ~= SCHEMA_ID then
    return false, "the schema id is not " .. SCHEMA_ID
  elseif length then
    return at + frame.size + size <= tvb:len() and at + frame.size + size or nil
  end
  local ok, result = pcall(walk_message, new_state(tvb, at, tvb:len()), nil, record or {}, at, size)
  if ok then
    return result
  elseif result == SHORT and tvb:len() - at <= MAX_MESSAGE then
    return nil
  end
  return false, result == SHORT and "the message is too long" or result
end

local function add_message(tvb, root, at, stop)
  local id = header_value(tvb, frame, at, "msgid")
  local record = by_id[id] or {name = "Unknown " .. id, size = 0}
  local tree, state = root:add(proto, tvb(at, stop - at)), new_state(tvb, at, stop)
  tree:append_text(", " .. record.name)
  tree:add(message_name, tvb(at, frame.size), record.name)
  add_block(state, tree:add(tvb(at, frame.size), "Frame"), frame, at, frame.size)
  local ok, cause = pcall(walk_message, state, tree, record, at, block_size(tvb, at, record))
  if not ok then
    tree:add_proto_expert_info(malformed, cause == SHORT and "the message is longer than its header says" or tostring(cause))
  end
  return record.name
end

function proto.dissector(tvb, pinfo, root)
  local at, names = 0, {}
  while at < tvb:len() do
    local stop, cause = measure(tvb, at)
    if stop == nil and pinfo.can_desegment > 0 then
      pinfo.desegment_offset, pinfo.desegment_len = at, DESEGMENT_ONE_MORE_SEGMENT
      break
    elseif not stop then
      root:add(proto, tvb(at)):add_proto_expert_info(malformed, cause or "the message is cut short")
      break
    end
    names[#names + 1] = add_message(tvb, root, at, stop)
    at = stop
  end
  if #names > 0 then
    pinfo.cols.protocol:set(NAME)
    pinfo.cols.info:set(table.concat(names, ", "))
  end
  return tvb:len()
end

local tcp, udp, port = DissectorTable.get("tcp.port"), DissectorTable.get("udp.port"), 0
tcp:add_for_decode_as(proto)
udp:add_for_decode_as(proto)
proto.prefs.port = Pref.uint("TCP port", 0, "The gateway's port; 0 for none")

function proto.prefs_changed()
  if port ~= 0 then
    tcp:remove(port, proto)
  end
  port = proto.prefs.port
  if port ~= 0 then
    tcp:add(port, proto)
  end
end
