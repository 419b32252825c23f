import { Pool } from 'undici';
import { onCleanUp } from '@doorward/testing';

/**
 * A client that costs little, since it shares the cores with what it measures. The function that
 * it gives takes `{ method, path, headers, body }`, demands a status, and gives the answer's text.
 */
export function httpClient(url) {
  const pool = new Pool(url, { connections: 64 });
  onCleanUp(() => pool.destroy());
  return (request, expected) =>
    new Promise((resolve, reject) => {
      const chunks = [];
      let status;
      pool.dispatch(
        { method: 'GET', ...request },
        {
          onRequestStart() {},
          onResponseStart: (_, statusCode) => void (status = statusCode),
          onResponseData: (_, chunk) => void chunks.push(chunk),
          onResponseError: (_, error) => reject(error),
          onResponseEnd() {
            const text = Buffer.concat(chunks).toString();
            if (status === expected) resolve(text);
            else reject(new Error(`${request.path} gave ${status}, not ${expected}: ${text}`));
          },
        },
      );
    });
}
