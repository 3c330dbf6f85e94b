// Calls to the server. A refusal is thrown, and reaches the banner unless the caller catches it.

export class ApiError extends Error {
  constructor(cause, remedy, advice = {}) {
    super(`${cause} ${remedy}`, { cause });
    this.remedy = remedy;
    this.advice = advice;
  }
}

export const NOT_ANSWERING = new ApiError(
  "Mindlark is not answering.",
  "Check that `mindlark app` is still running.",
);

export function get(path, query) {
  return call(query ? `${path}?${new URLSearchParams(query)}` : path, {});
}

/** With `keepalive`, it is sent even if the tab is closing. */
export function post(path, body = {}, { keepalive = false } = {}) {
  return call(path, { method: "POST", body: JSON.stringify(body), keepalive });
}

/** A `post` whose requests each wait for the one before, so that they arrive in order. */
export function orderedPost() {
  let last = Promise.resolve();
  return (path, body = {}, options = {}) => {
    const answer = last.then(() => post(path, body, options));
    last = answer.catch(() => {});
    return answer;
  };
}

async function call(path, options) {
  const headers = { "content-type": "application/json", "x-mindlark-page": "1" };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw NOT_ANSWERING;
  });
  if (!response.ok) {
    throw new ApiError(
      `Mindlark could not do that (error ${response.status}).`,
      "Look in the terminal that runs it, and open the address printed there.",
    );
  }
  const answer = await response.json();
  if (response.headers.has("x-mindlark-refused"))
    throw new ApiError(answer.cause, answer.remedy, answer.advice);
  return answer;
}
