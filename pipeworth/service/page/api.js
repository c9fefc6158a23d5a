// Requests to the server. An error response is thrown as an Error with its HTTP status and its list of faults.

import { t } from "./words.js";

export async function api(method, path, body, headers = {}) {
  const raw = body instanceof Blob || body instanceof FormData;
  if (body && !raw) headers = { "Content-Type": "application/json", ...headers };
  let response;
  try {
    response = await fetch(`api/${path}`, { method, headers, body: raw ? body : JSON.stringify(body) });
  } catch {
    throw Object.assign(new Error(t("The server is not responding. Check that it is still running.")), { status: 0 });
  }
  const answer = await response.json().catch(() => null);
  if (response.ok) return answer;
  const message = answer?.detail ?? `${response.status} ${response.statusText}`;
  throw Object.assign(new Error(message), { status: response.status, faults: answer?.faults ?? [] });
}

export const outputPath = (run, name) => `runs/${run}/outputs/${name.split("/").map(encodeURIComponent).join("/")}`;

export const isOpen = (run) => run.status === "queued" || run.status === "running";

/** Poll a run and pass each state to `show`. Return the run once it ends, or null if `signal` aborts.
 * Polling continues while the server restarts. */
export async function watch(id, signal, show) {
  for (let pause = 100; !signal.aborted; pause = Math.min(1.3 * pause, 1000)) {
    try {
      const run = await api("GET", `runs/${id}?result=false`);
      if (signal.aborted) break;
      if (!isOpen(run)) return run;
      show(run);
    } catch (error) {
      if (error.status && error.status < 500) throw error;
      show(null, error);
    }
    await new Promise((wake) => setTimeout(wake, pause));
  }
  return null;
}
