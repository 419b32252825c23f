export { InputRules } from './input-rules.js';
export { assertAddressable, assertUsableName, normaliseName } from './names.js';
export { Networks, canonicalAddress } from './networks.js';
