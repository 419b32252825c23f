/**
 * All tokens of one credential are JSON values in one Redis hash, so each rule below is atomic and
 * runs on Redis Cluster. Beside them stands the credential's holder, with two counters that its
 * tokens copy: `era` rises with each revocation, and `stay` with each change of address.
 *
 * A script's first argument is the time. Those that judge a token return it, or else its fault.
 */
const SHARED = `
local key, now = KEYS[1], tonumber(ARGV[1])

-- For this long after its end, a token can still be told why it is refused.
local GRACE = 60000

local function read(field)
  local text = redis.call('HGET', key, field)
  return text and cjson.decode(text)
end

local function write(field, value)
  local text = cjson.encode(value)
  redis.call('HSET', key, field, text)
  return text
end

local function outlive(time)
  local needed = time - now + GRACE
  if redis.call('PTTL', key) < needed then redis.call('PEXPIRE', key, needed) end
end

local function holderOf(credentialId)
  return read('holder:' .. credentialId) or { era = 0, stay = 0 }
end

local function faultOf(token)
  if not token then return 'unknown' end
  if token.fault then return token.fault end
  local holder = holderOf(token.credentialId)
  if token.era ~= holder.era then return 'revoked' end
  if token.stay and token.stay ~= holder.stay then return 'displaced' end
  if token.expiresAt <= now then return 'expired' end
end
`;

/** Old tokens are cleared out whenever the hash has doubled, so adding one stays cheap. */
const ADDING = `${SHARED}
local function clearOut(most)
  local all, kept = redis.call('HGETALL', key), { access = {}, session = {} }
  for i = 1, #all, 2 do
    local ofKind = kept[string.match(all[i], '^%a+')]
    local expiresAt = ofKind and cjson.decode(all[i + 1]).expiresAt
    if ofKind and expiresAt + GRACE < now then redis.call('HDEL', key, all[i])
    elseif ofKind then table.insert(ofKind, { all[i], expiresAt }) end
  end
  for _, ofKind in pairs(kept) do
    table.sort(ofKind, function(a, b) return a[2] > b[2] end)
    for i = most + 1, #ofKind do redis.call('HDEL', key, ofKind[i][1]) end
  end
  write('limit', 2 * redis.call('HLEN', key) + 8)
end

local function add(field, token, most)
  if redis.call('HLEN', key) >= (read('limit') or 16) then clearOut(most) end
  local text = write(field, token)
  outlive(token.expiresAt)
  return text
end
`;

/** field, token, most tokens of a kind */
export const ADD_ACCESS = `${ADDING}
local token = cjson.decode(ARGV[3])
token.era = holderOf(token.credentialId).era
return add(ARGV[2], token, tonumber(ARGV[4]))`;

/**
 * field, token, most tokens of a kind, the access token's field. Key Service, section 2.4: a token
 * for a new address ends those of the old one.
 */
export const ADD_SESSION = `${ADDING}
local fault = faultOf(read(ARGV[5]))
if fault then return fault end
local token = cjson.decode(ARGV[3])
local holder = holderOf(token.credentialId)
if holder.address ~= token.address then
  holder.address, holder.stay = token.address, holder.stay + 1
  write('holder:' .. token.credentialId, holder)
end
token.era, token.stay = holder.era, holder.stay
return add(ARGV[2], token, tonumber(ARGV[4]))`;

/** field */
export const FIND = `${SHARED}
local token = read(ARGV[2])
return faultOf(token) or cjson.encode(token)`;

/** field, the caller's address, the new expiry */
export const EXTEND = `${SHARED}
local token = read(ARGV[2])
local fault = faultOf(token)
if fault then return fault end
if token.address ~= ARGV[3] then return 'elsewhere' end
token.expiresAt = tonumber(ARGV[4])
outlive(token.expiresAt)
return write(ARGV[2], token)`;

/** field, the properties to set */
export const AMEND = `${SHARED}
local token = read(ARGV[2])
if not token then return end
for name, value in pairs(cjson.decode(ARGV[3])) do token[name] = value end
write(ARGV[2], token)`;

/** credential ID, the cause's ID. Every replica hears an event, and only the first one counts. */
export const REVOKE = `${SHARED}
local holder = holderOf(ARGV[2])
if holder.cause == ARGV[3] then return end
holder.era, holder.cause = holder.era + 1, ARGV[3]
write('holder:' .. ARGV[2], holder)
outlive(now)`;

/** credential ID */
export const LIST_SESSIONS = `${SHARED}
local all, live = redis.call('HGETALL', key), {}
for i = 1, #all, 2 do
  local token = string.find(all[i], '^session:') and cjson.decode(all[i + 1])
  if token and token.credentialId == ARGV[2] and not faultOf(token) then
    table.insert(live, all[i + 1])
  end
end
return live`;
