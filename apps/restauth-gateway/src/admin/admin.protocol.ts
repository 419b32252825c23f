import { parseJsonBody } from '../http/json-body.js';
import { sendProblem } from '../http/problem.js';
import type { Protocol } from '../http/protocol.js';

/** JSON in, problem details out. It also serves the paths that no other protocol claims. */
export const ADMIN: Protocol = { paths: /^\//, parse: parseJsonBody, sendError: sendProblem };
