// Calls the JSON API.

import { language } from "./messages.js";

/** A refusal or a failure. Its status is 0 if no answer came. */
export class Problem extends Error {
  constructor(status, detail = "") {
    super(detail);
    this.status = status;
  }
}

export function queryString(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export function address(path, parameters = {}) {
  return `api/${path}${queryString({ ...parameters, lang: language })}`;
}

export function get(path, parameters, signal) {
  return call(address(path, parameters), { signal });
}

export function post(path, body, signal) {
  const headers = { "Content-Type": "application/json" };
  return call(address(path), { method: "POST", headers, body: JSON.stringify(body), signal });
}

export function upload(path, parameters, file, signal) {
  const headers = { "Content-Type": "application/octet-stream" };
  return call(address(path, parameters), { method: "POST", headers, body: file, signal });
}

async function call(url, options) {
  const response = await fetch(url, { ...options, redirect: "manual" }).catch(() => null);
  // A proxy, or a host that renders refusals its own way, may answer with something else than JSON.
  const body = await response?.json().catch(() => null);
  options.signal?.throwIfAborted();
  if (!response) throw new Problem(0);
  // The API never redirects, so this is the host sending someone to sign in.
  if (response.type === "opaqueredirect") throw new Problem(401);
  if (!response.ok) throw new Problem(response.status, body?.detail);
  if (!body) throw new Problem(0);
  return body;
}
