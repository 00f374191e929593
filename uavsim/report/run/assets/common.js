// Small pieces that the charts and the map share.

const ARRAYS = {
  u1: Uint8Array,
  i2: Int16Array,
  u4: Uint32Array,
  f4: Float32Array,
  f8: Float64Array,
};

// A reviver for JSON.parse, which undoes `packed` in drawing/page.py.
function unpack(_key, value) {
  if (!value?.dtype) return value;
  const text = atob(value.base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new ARRAYS[value.dtype](bytes.buffer);
}

function byId(id) {
  return document.getElementById(id);
}

// Words only ever go in as text, never as markup.
function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const child = document.createElementNS(space, tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return parent.appendChild(child);
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

// The smallest of 1, 2, 5, 10, 20 and so on that is at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((step) => step * power >= least * 0.999999);
}

function roundTicks(low, high, leastStep) {
  const step = roundStep(leastStep);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high + step * 1e-6; n++) ticks.push(n * step);
  return ticks;
}

function inFull(value) {
  return (value + 0).toLocaleString("en", { maximumFractionDigits: 9 }).replace("-", "−");
}

function fixed(value, decimals) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return Number.isNaN(value) ? "–" : value.toLocaleString("en", digits);
}
