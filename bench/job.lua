-- A key-value store of about 25 MiB: build it, look keys up at random, change a quarter of those,
-- and check every record. The garbage collector walks all of it as it grows.
local RECORDS, LOOKUPS, WORDS = 24000, 12000, 240

math.randomseed(1)
local noise = {}
for i = 1, 16384 do noise[i] = string.pack("<i4", math.random(-2^31 // 1, 2^31 // 1 - 1)) end
noise = table.concat(noise)

local function text_of(id)
    local start = id * 7919 % (#noise - 4 * WORDS) + 1
    return noise:sub(start, start + 4 * WORDS - 1)
end

local store = {}
for id = 1, RECORDS do store[id] = {text_of(id), 0} end

local changes = 0
for _ = 1, LOOKUPS do
    local id = math.random(RECORDS)
    local record = store[id]
    assert(#record[1] == 4 * WORDS)
    if math.random(4) == 1 then
        record[2] = record[2] + 1
        changes = changes + 1
    end
end

for id, record in ipairs(store) do
    assert(record[1] == text_of(id))
    changes = changes - record[2]
end
assert(changes == 0)
print("lua: ok")
os.exit(true)
