// JSON-RPC over a WebSocket that comes back by itself.

const TOKEN_KEY = "mediad-token";
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
const REFUSALS = { 401: "locked", 403: "refused" };

const pending = new Map();
let listener = null;
let socket = null;
let lastId = 0;
let retryMs = FIRST_RETRY_MS;

/** Connect, and from then on tell `handlers.onStatus` and `handlers.onEvent` what happens. */
export function connect(handlers) {
  listener = handlers;
  open();
}

/** Connect with a token, which is kept for as long as the tab is open. */
export function useToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token);
  open();
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN_KEY) !== null;
}

/** Call a method, and resolve to `{result}` or `{error}`. */
export function call(method, params = {}) {
  if (socket?.readyState !== WebSocket.OPEN) {
    return Promise.resolve({ error: { message: "The daemon is not connected.", data: {} } });
  }
  const id = ++lastId;
  socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }, writeBigInt));
  return new Promise((resolve) => pending.set(id, resolve));
}

/** The same on a request of its own, for a call that would hold up those after it. */
export function callApart(method, params) {
  const lost = { error: { message: "The daemon did not answer.", data: {} } };
  return post(method, params)
    .then((response) => response.json())
    .catch(() => lost);
}

function open() {
  const url = new URL("ws", location.href);
  url.protocol = url.protocol.replace("http", "ws");
  // A browser cannot put a header on a WebSocket, so the token goes as a sub-protocol.
  const bearer = hasToken() ? [`bearer.${base64url(tokenBytes())}`] : [];
  socket = new WebSocket(url, ["mediad", ...bearer]);
  socket.onopen = () => {
    retryMs = FIRST_RETRY_MS;
    listener.onStatus("open");
  };
  socket.onmessage = ({ data }) => receive(JSON.parse(data, readBigInt));
  socket.onclose = closed;
}

function receive(message) {
  if (message.method === "event") return listener.onEvent(message.params);
  pending.get(message.id)?.(message);
  pending.delete(message.id);
}

async function closed() {
  const message = "The connection was lost before the answer came. A change may have been made.";
  for (const resolve of pending.values()) resolve({ error: { message, data: {} } });
  pending.clear();
  listener.onStatus("lost");
  const refusal = REFUSALS[await httpStatus()];
  if (refusal) return listener.onStatus(refusal);
  setTimeout(open, retryMs);
  retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
}

/** Scripts are not told why a WebSocket was refused, but they are for a plain request. */
function httpStatus() {
  return post("server.info", {}, AbortSignal.timeout(LONGEST_RETRY_MS)).then(
    (response) => response.status,
    () => null,
  );
}

function post(method, params, signal) {
  const headers = { "Content-Type": "application/json" };
  if (hasToken()) headers.Authorization = `Bearer ${tokenBytes()}`;
  const body = JSON.stringify({ jsonrpc: "2.0", id: 0, method, params });
  return fetch("rpc", { method: "POST", headers, body, signal });
}

/** The token as UTF-8, one byte to a character, which is what btoa and headers take. */
function tokenBytes() {
  return String.fromCharCode(...new TextEncoder().encode(sessionStorage.getItem(TOKEN_KEY)));
}

function base64url(bytes) {
  return btoa(bytes).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

// A 64-bit control does not fit a JavaScript number.
function readBigInt(_, value, context) {
  const rounded = Number.isInteger(value) && !Number.isSafeInteger(value);
  return rounded && /^-?\d+$/.test(context?.source) ? BigInt(context.source) : value;
}

function writeBigInt(_, value) {
  // An older browser sends a string, which the daemon refuses: better than a rounded number.
  return typeof value === "bigint" ? (JSON.rawJSON ?? String)(String(value)) : value;
}
