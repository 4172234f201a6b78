// A stand-in for Livy's REST interface, on loopback. Its statements run on a real Spark 3.3, as HDInsight has.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';

const ROW_LIMIT = 'livy.rsc.sql.num-rows';
const KEPT_STATEMENTS = 100;
const MAX_OUTPUT_BYTES = 50 * 2 ** 20;
const ROUTE = /^\/sessions(?:\/([\w-]+)(?:\/(state|log|statements)(?:\/(\d+)(\/cancel)?)?)?)?$/;

/** Runs one statement at a time. */
class Session {
  log = [];
  statements = new Map();
  #nextId = 0;
  #running;

  constructor(id, request, { sparkPort, ignoresConf, mostRows = 1000, whenStarted }) {
    const conf = ignoresConf ? {} : (request.conf ?? {});
    Object.assign(this, { id, request, state: 'starting', mostRows: Number(conf[ROW_LIMIT] ?? mostRows) });
    Promise.resolve(whenStarted?.()).then(
      () => this.state === 'starting' && this.#start(sparkPort, conf),
      (error) => this.end('dead', error.message),
    );
  }

  #start(port, conf) {
    this.socket = connect({ port, host: '127.0.0.1', noDelay: true }, () => (this.state = 'idle'));
    this.socket.on('close', () => this.end('dead', 'ERROR Spark has stopped.'));
    const answers = createInterface({ input: this.socket });
    answers.on('line', (output) => this.#finish(output)).on('error', () => undefined);
    this.#tell({ conf });
  }

  get hasEnded() {
    return this.state === 'dead' || this.state === 'killed';
  }

  end(state, log = '') {
    if (this.hasEnded) return;
    this.state = state;
    this.log.push(...log.split('\n'));
    this.socket?.destroy();
  }

  add(code) {
    const statement = { id: this.#nextId++, code, state: 'waiting', progress: 0, output: 'null' };
    this.statements.set(statement.id, statement);
    this.statements.delete(statement.id - KEPT_STATEMENTS);
    setImmediate(() => this.#runNext());
    return statement;
  }

  cancel(statement) {
    if (statement.state === 'waiting') statement.state = 'cancelled';
    if (statement.state !== 'running') return;
    statement.state = 'cancelling';
    // Its job may not have begun yet.
    const timer = setInterval(() => {
      if (statement.state === 'cancelling' && !this.hasEnded) this.#tell({ cancel: true });
      else clearInterval(timer);
    }, 100);
  }

  #tell(request) {
    this.socket.write(`${JSON.stringify(request)}\n`);
  }

  #runNext() {
    if (this.#running || this.hasEnded) return;
    this.#running = [...this.statements.values()].find(({ state }) => state === 'waiting');
    this.state = this.#running ? 'busy' : 'idle';
    if (!this.#running) return;
    this.#running.state = 'running';
    this.#tell({ code: this.#running.code, rows: this.mostRows });
  }

  /** The output stays text, so that its numbers keep all their digits. */
  #finish(output) {
    if (Buffer.byteLength(output) > MAX_OUTPUT_BYTES) return this.end('dead', 'ERROR The RPC message is too large.');
    const statement = this.#running;
    statement.output = `{"execution_count":${statement.id},${output.slice(1)}`;
    Object.assign(statement, { state: statement.state === 'running' ? 'available' : 'cancelled', progress: 1 });
    this.#running = undefined;
    this.#runNext();
  }
}

const json = (status, body) => ({ status, type: 'application/json', body: JSON.stringify(body) });
const page = (status, message) => ({
  status,
  type: 'text/html',
  body: `<html><head><title>Error ${status}</title></head><body><h2>HTTP ERROR ${status}</h2><pre>${message}</pre></body></html>`,
});
const sessionView = ({ id, state, log, request: { kind, name = null } }, hasName = true) => ({
  ...{ id, kind, state, log: log.slice(-10), ...(hasName && { name }) },
  ...{ appId: null, owner: null, proxyUser: null },
});
const statementAnswer = (status, { output, ...statement }) => ({
  ...json(status, {}),
  body: `${JSON.stringify(statement).slice(0, -1)},"output":${output}}`,
});

/** Fabric says how long it blocks a user in a header, or else only in the message. */
function throttled(until, isInHeader) {
  const time = new Date(until).toLocaleString('en-US', { timeZone: 'UTC' }).replace(',', '').replace(/\s/g, ' ');
  const message = `Request is blocked by the upstream service until: ${time} (UTC)`;
  const headers = isInHeader ? { 'retry-after': Math.ceil((until - Date.now()) / 1000) } : {};
  return { ...json(429, { errorCode: 'RequestBlocked', message }), headers };
}

/**
 * Serves Livy's interface for the Spark of `startLivySpark`. The options may be changed while it runs.
 *
 * @param {object} options
 * @param {number} options.sparkPort
 * @param {number} [options.port] A free one by default.
 * @param {string} [options.base] The path before `/sessions`. With Synapse's or Fabric's, it has that service's habits.
 * @param {string} [options.authorization] The header that every request must have.
 * @param {boolean} [options.ignoresConf] A new session's settings have no effect.
 * @param {number} [options.mostRows] Where results are cut.
 * @param {() => Promise<void>} [options.whenStarted] A session starts until this settles, and dies of a rejection.
 * @param {(request, response) => unknown} [options.gateway] Sees each request first, and may answer it.
 */
export async function serveLivy(options) {
  const sessions = new Map();
  const base = options.base ?? '/livy';
  const [isSynapse, isFabric] = [base.includes('/sparkPools/'), base.includes('/lakehouses/')];
  let lastId = -1;
  const block = { until: 0, isInHeader: true, refused: 0 };

  function list(query, view) {
    const all = [...sessions.values()];
    const [from, size] = (isFabric ? ['$skip', '$top'] : ['from', 'size']).map((name) => Number(query.get(name)));
    if (isSynapse && size > 20) return json(400, { message: 'The size is at most 20.' });
    const page = all.slice(from, from + (size || (isSynapse ? 20 : 100))).map(view);
    if (isFabric) return json(200, { items: page, totalCountOfMatchedItems: all.length, pageSize: page.length });
    return json(200, { from, total: all.length, sessions: page });
  }

  function create(request) {
    const session = new Session(isFabric ? randomUUID() : ++lastId, request, options);
    sessions.set(String(session.id), session);
    return session;
  }

  function endAll() {
    for (const session of sessions.values()) session.end('killed');
  }

  function answer({ method, url, headers }, body) {
    if (options.authorization && headers.authorization !== options.authorization) return page(401, 'Unauthorized');
    if (method !== 'GET' && !headers['x-requested-by'])
      return page(400, 'Missing Required Header for CSRF protection.');
    if (Date.now() < block.until) {
      block.refused++;
      return throttled(block.until, block.isInHeader);
    }
    const { pathname: path, searchParams: query } = new URL(url, 'http://127.0.0.1');
    const view = (session) => sessionView(session, !isSynapse || query.get('detailed') === 'true');
    if (path === `${base}/version`) return json(200, { version: '0.7.1-incubating' });
    const [isKnown, id, part, number, cancel] = (path.startsWith(base) && ROUTE.exec(path.slice(base.length))) || [];
    if (!isKnown) return page(404, 'Not Found');
    if (id === undefined)
      return method === 'GET' ? list(query, view) : json(isFabric ? 202 : 201, view(create(JSON.parse(body))));
    const session = sessions.get(id);
    if (!session) return json(404, { msg: `Session '${id}' not found.` });
    if (part === 'statements') return answerAboutStatements(session, number, cancel, body);
    if (part === 'state') return json(200, { id: session.id, state: session.state });
    if (part === 'log') return json(200, { id: session.id, from: 0, total: session.log.length, log: session.log });
    if (method !== 'DELETE') return json(200, view(session));
    session.end('killed');
    sessions.delete(id);
    return json(200, { msg: 'deleted' });
  }

  function answerAboutStatements(session, number, cancel, body) {
    if (session.state !== 'idle' && session.state !== 'busy')
      return json(500, `java.lang.IllegalStateException: Session is in state ${session.state}`);
    if (number === undefined) {
      const { code, kind } = JSON.parse(body);
      const runsSql = (kind ?? session.request.kind) === 'sql';
      return runsSql ? statementAnswer(201, session.add(code)) : json(400, { msg: 'The stand-in runs SQL only.' });
    }
    const statement = session.statements.get(Number(number));
    if (!statement) return json(404, { msg: 'Statement not found' });
    if (!cancel) return statementAnswer(200, statement);
    session.cancel(statement);
    return json(200, { msg: 'canceled' });
  }

  const server = createServer(async (request, response) => {
    const send = ({ status, type, headers, body }) =>
      response.writeHead(status, { 'content-type': type, ...headers }).end(body);
    try {
      request.body = await text(request);
      await options.gateway?.(request, response);
      if (!response.headersSent && !response.destroyed) send(answer(request, request.body));
    } catch (error) {
      send(json(400, { msg: error.message }));
    }
  });
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}${base}`,
    options,
    sessions,
    /** Starts a session as another user would. */
    create,
    /** Forgets all sessions and counts from 0 again, as Livy does without recovery. */
    restart() {
      endAll();
      sessions.clear();
      lastId = -1;
    },
    /** Refuses every request for a while. Returns the block, which counts those that it has refused. */
    throttle: (ms, isInHeader) => Object.assign(block, { until: Date.now() + ms, isInHeader, refused: 0 }),
    async stop() {
      endAll();
      server.close().closeAllConnections();
    },
  };
}
