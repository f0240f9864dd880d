// The dashboard's requests to the stack.

const PATIENCE_MS = 1500;

/** After the #, so that the token is in no request line and no log. */
const token = new URLSearchParams(location.hash.slice(1)).get("token");

/** @param {string} route @param {object} [order] Makes it a POST. */
export async function ask(route, order) {
  const answer = await fetch(route, {
    method: order ? "POST" : "GET",
    body: order && JSON.stringify(order),
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => Promise.reject(new Error("The car does not answer.")));
  if (!answer.ok) throw new Error(await answer.text());
  return answer;
}
