// As much of an API server as a Spark driver needs. It keeps pods, grants only what the given Role does, and prints
// each request as a line of JSON.
//
//   node kubernetes-api.js <settings.json>
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const https = require('node:https');
const { URL } = require('node:url');

const { key, cert, token, namespace, rules, driver } = JSON.parse(fs.readFileSync(process.argv[2], 'utf8'));
const WEBSOCKET_GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
const pods = new Map();

function keep(pod) {
  const { name } = pod.metadata;
  const metadata = { ...pod.metadata, namespace, uid: `uid-of-${name}`, resourceVersion: '1' };
  const status = { phase: 'Running', conditions: [{ type: 'Ready', status: 'True' }] };
  pods.set(name, { ...pod, apiVersion: 'v1', kind: 'Pod', metadata, status });
  return pods.get(name);
}

function authorize({ url, method, headers }, body) {
  const { pathname, searchParams } = new URL(url, 'https://kubernetes');
  const [, space, resource, name] = /^\/api\/v1\/namespaces\/([^/]+)\/([^/]+)(?:\/(.+))?$/.exec(pathname) ?? [];
  const verb = {
    GET: searchParams.has('watch') ? 'watch' : name ? 'get' : 'list',
    DELETE: name ? 'delete' : 'deletecollection',
    POST: 'create',
    PUT: 'update',
    PATCH: 'patch',
  }[method];
  const allowed =
    headers.authorization === `Bearer ${token}` &&
    space === namespace &&
    rules.some(({ resources, verbs }) => resources.includes(resource) && verbs.includes(verb));
  console.log(JSON.stringify({ verb, path: pathname, allowed, body }));
  return { verb, name, allowed, searchParams };
}

function select(searchParams) {
  const wanted = (searchParams.get('labelSelector') ?? '').split(',').filter((term) => /^[^!]+=/.test(term));
  const name = /^metadata\.name=(.*)$/.exec(searchParams.get('fieldSelector') ?? '')?.[1];
  return [...pods.values()].filter(
    ({ metadata }) =>
      (name ?? metadata.name) === metadata.name &&
      wanted.map((term) => term.split('=')).every(([label, value]) => metadata.labels[label] === value),
  );
}

function answer(request, body) {
  const { verb, name, allowed, searchParams } = authorize(request, body);
  const failure = (code) => [code, { apiVersion: 'v1', kind: 'Status', status: 'Failure', code }];
  if (!allowed) return failure(403);
  if (verb === 'create') return [201, keep(body)];
  if (name !== undefined) return pods.has(name) ? [200, pods.get(name)] : failure(404);
  const items = select(searchParams);
  if (verb === 'deletecollection') for (const { metadata } of items) pods.delete(metadata.name);
  return [200, { apiVersion: 'v1', kind: 'PodList', metadata: { resourceVersion: '1' }, items }];
}

const server = https.createServer({ key, cert }, async (request, response) => {
  const text = (await request.setEncoding('utf8').toArray()).join('');
  const [status, content] = answer(request, text === '' ? undefined : JSON.parse(text));
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(content));
});

// A watch is accepted and then told nothing; the driver also polls.
server.on('upgrade', (request, socket) => {
  socket.on('error', () => undefined).on('data', () => socket.end());
  if (!authorize(request).allowed) return socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  const accept = createHash('sha1').update(`${request.headers['sec-websocket-key']}${WEBSOCKET_GUID}`).digest('base64');
  const headers = ['Upgrade: websocket', 'Connection: Upgrade', `Sec-WebSocket-Accept: ${accept}`];
  return socket.write(`HTTP/1.1 101 Switching Protocols\r\n${headers.join('\r\n')}\r\n\r\n`);
});

keep(driver);
server.listen(443, '127.0.0.1', () => console.error('listening'));
