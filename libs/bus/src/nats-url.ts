import type { ConnectionOptions } from 'nats';

/** nats.js ignores a URL's login and scheme, so they are turned into its options here. */
export function connectionOptionsOf(urls: string): ConnectionOptions {
  const servers = urls.split(',').map((url) => new URL(url.trim()));
  const options: ConnectionOptions = { servers: servers.map((server) => server.host) };
  if (servers.some((server) => server.protocol === 'tls:')) options.tls = {};
  const login = servers.find((server) => server.username);
  if (login?.password) {
    options.user = decodeURIComponent(login.username);
    options.pass = decodeURIComponent(login.password);
  } else if (login) {
    options.token = decodeURIComponent(login.username);
  }
  return options;
}
