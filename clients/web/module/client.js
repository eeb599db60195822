// Calls to the service, through the gateway's WebSocket.

/** @typedef {"thumb" | "index" | "middle" | "ring" | "little"} Finger */

/**
 * The parameters of a reply. org.handspan.reader.varlink lists the fields of every method.
 * @typedef {Record<string, any> & {
 *   event?: string,
 *   hint?: string | null,
 *   advice?: string | null,
 *   hint_fingers?: Finger[] | null,
 *   fingers_off_pegs?: Finger[] | null,
 *   retry_after_s?: number | null,
 *   outline?: number[][] | null,
 *   frame?: {width: number, height: number} | null,
 *   placements_done?: number | null,
 *   placements_needed?: number | null,
 *   match?: boolean | null,
 *   subject?: string | null,
 *   reason?: string | null,
 *   record?: string | null,
 * }} Reply
 */

/** @typedef {Record<string, unknown>} CallParameters */

/**
 * @typedef {object} CallOptions
 * @property {(reply: Reply) => void} [onProgress] Gets each reply before the last, such as a hint.
 * @property {{show(reply: Reply | ReaderError | null): void}} [view] Shows the call: a <handspan-reader>.
 * @property {AbortSignal} [signal] Cancels the call, which then rejects with the signal's reason.
 */

/** The gateway closes the connection at a larger call, which would look like a lost service. */
const MAX_CALL_BYTES = 1 << 20;
const CONNECT_TIME_MS = 10000;
const STATUS_TIME_MS = 10000;
/** The service ends every call but Watch within ten minutes. */
const CALL_TIME_MS = 620000;
const RECONNECT_TIME_MS = 1000;
/** After these errors, the same call may succeed later. */
const PASSING_ERRORS = ["Unreachable", "Stopping", "Busy", "EventsUnread"];

/** An error of the service or of the way to it. Its `name` is the Varlink error's, such as "Timeout". */
export class ReaderError extends Error {
  /**
   * @param {string} name
   * @param {Reply} parameters
   */
  constructor(name, parameters) {
    super(parameters.message ?? `${name}: ${JSON.stringify(parameters)}`);
    this.name = name.slice(name.lastIndexOf(".") + 1);
    /** The error's fields. */
    this.parameters = parameters;
  }
}

/**
 * Makes one call on a WebSocket of its own, because closing the connection is how Varlink cancels.
 * @param {URL} url
 * @param {{method: string, parameters: CallParameters, more: boolean}} request
 * @param {(reply: Reply) => void} onProgress
 * @param {AbortSignal | undefined} signal
 * @returns {Promise<Reply>}
 */
function transact(url, request, onProgress, signal) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const text = JSON.stringify(request);
    if (new Blob([text]).size > MAX_CALL_BYTES) {
      throw new ReaderError("BadMessage", { message: "The call is larger than 1 MiB. Send a smaller record." });
    }
    const socket = new WebSocket(url);
    let deadline = 0;

    const hangUp = () => {
      clearTimeout(deadline);
      signal?.removeEventListener("abort", cancel);
      socket.onopen = socket.onmessage = socket.onclose = null;
      socket.close();
    };
    const fail = (/** @type {unknown} */ error) => {
      hangUp();
      reject(error);
    };
    const cancel = () => fail(signal?.reason);
    const lose = (/** @type {string} */ message) => fail(new ReaderError("Unreachable", { message }));
    const expireAfter = (/** @type {number} */ timeMs) => {
      deadline = setTimeout(lose, timeMs, "The reader does not answer. Restart handspand and handspan-web.");
    };

    signal?.addEventListener("abort", cancel);
    expireAfter(CONNECT_TIME_MS);
    socket.onclose = () =>
      lose(`Cannot connect to ${url.host}. Check that handspan-web runs, the token, and --allow-origin.`);
    socket.onopen = () => {
      clearTimeout(deadline);
      if (!request.method.endsWith(".Watch")) {
        expireAfter(request.method.endsWith(".Status") ? STATUS_TIME_MS : CALL_TIME_MS);
      }
      socket.onclose = () => lose("The connection to the reader was lost. Check that handspand and handspan-web run.");
      socket.send(text);
    };
    socket.onmessage = ({ data }) => {
      try {
        const { error, continues, parameters = {} } = JSON.parse(data);
        if (error) {
          fail(new ReaderError(error, parameters));
        } else if (continues) {
          onProgress(parameters);
        } else {
          hangUp();
          resolve(parameters);
        }
      } catch (error) {
        fail(error);
      }
    };
  });
}

/**
 * Waits, but no longer than until the signal aborts.
 * @param {number} timeMs
 * @param {AbortSignal | undefined} signal
 * @returns {Promise<void>}
 */
function delay(timeMs, signal) {
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, timeMs);
    signal?.addEventListener("abort", end);
  });
}

/**
 * A view draws the hand, so it needs the outline unless the caller says otherwise.
 * @param {CallParameters} parameters
 * @param {CallOptions} options
 */
function withOutline(parameters, options) {
  return options.view ? { outline: true, ...parameters } : parameters;
}

/** The reader behind a gateway. It holds a connection only while a call is under way. */
export class Reader {
  #url;

  /**
   * @param {object} [options]
   * @param {string | URL} [options.gateway] The default is where this module came from.
   * @param {string} [options.token] The default is `?token=` of this module's URL, or else of the page's.
   */
  constructor(options = {}) {
    const { gateway = import.meta.url, token } = options;
    const tokenIn = (/** @type {string} */ url) => new URL(url).searchParams.get("token");
    this.#url = new URL("/varlink", gateway);
    this.#url.protocol = this.#url.protocol.replace("http", "ws");
    this.#url.searchParams.set("token", token ?? tokenIn(import.meta.url) ?? tokenIn(location.href) ?? "");
  }

  /**
   * Calls any method, and resolves with its last reply. It rejects with a ReaderError.
   * @param {string} method Such as "List". A name without dots is one of org.handspan.reader.
   * @param {CallParameters} [parameters]
   * @param {CallOptions} [options]
   * @returns {Promise<Reply>}
   */
  async call(method, parameters = {}, options = {}) {
    const { onProgress, view, signal } = options;
    const request = {
      method: method.includes(".") ? method : `org.handspan.reader.${method}`,
      parameters,
      more: Boolean(onProgress || view),
    };
    const report = (/** @type {Reply} */ reply) => {
      onProgress?.(reply);
      view?.show(reply);
    };
    // A cancelled call clears its view at once, so that it cannot clear what the page shows next.
    const clear = () => view?.show(null);
    signal?.addEventListener("abort", clear);
    try {
      const reply = await transact(this.#url, request, report, signal);
      view?.show(reply);
      return reply;
    } catch (error) {
      if (error instanceof ReaderError) {
        view?.show(error);
      }
      throw error;
    } finally {
      signal?.removeEventListener("abort", clear);
    }
  }

  /** @param {CallOptions} [options] */
  status(options = {}) {
    return this.call("Status", {}, options);
  }

  /**
   * Resolves with the `record` of a hand.
   * @param {CallParameters} [parameters]
   * @param {CallOptions} [options]
   */
  capture(parameters = {}, options = {}) {
    return this.call("Capture", withOutline(parameters, options), options);
  }

  /**
   * @param {CallParameters & {subject: string}} parameters
   * @param {CallOptions} [options]
   */
  enroll(parameters, options = {}) {
    return this.call("Enroll", withOutline(parameters, options), options);
  }

  /**
   * Resolves with `match`, also when that is false.
   * @param {CallParameters & {subject: string}} parameters
   * @param {CallOptions} [options]
   */
  verify(parameters, options = {}) {
    return this.call("Verify", withOutline(parameters, options), options);
  }

  /**
   * Compares the hand with a record in base64, and resolves with `match`.
   * @param {CallParameters & {record: string}} parameters
   * @param {CallOptions} [options]
   */
  verifyRecord(parameters, options = {}) {
    return this.call("VerifyRecord", withOutline(parameters, options), options);
  }

  /**
   * Resolves with `match`, and on a match with `subject`.
   * @param {CallParameters} [parameters]
   * @param {CallOptions} [options]
   */
  identify(parameters = {}, options = {}) {
    return this.call("Identify", withOutline(parameters, options), options);
  }

  /**
   * Gives each event of Watch to `onProgress`, until the signal aborts. If the service or the gateway goes
   * away, it reports the event "paused" with the reason "service", and connects again each second.
   * @param {CallParameters} parameters
   * @param {CallOptions} options
   * @returns {Promise<never>}
   */
  async watch(parameters, options) {
    const { onProgress, signal } = options;
    let isPaused = false;
    const report = (/** @type {Reply} */ event) => {
      isPaused = false;
      onProgress?.(event);
    };
    for (;;) {
      try {
        await this.call("Watch", withOutline(parameters, options), { ...options, onProgress: report });
      } catch (error) {
        if (!(error instanceof ReaderError && PASSING_ERRORS.includes(error.name))) {
          throw error;
        }
        if (!isPaused) {
          isPaused = true;
          onProgress?.({ event: "paused", reason: "service", message: error.message });
        }
      }
      await delay(RECONNECT_TIME_MS, signal);
    }
  }
}
