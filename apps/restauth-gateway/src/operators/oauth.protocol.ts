import { UnsupportedMediaTypeException } from '@nestjs/common';
import { parseForm } from '../http/form-body.js';
import type { Protocol } from '../http/protocol.js';

const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data'];

/** RFC 6749's token endpoint, with the Key Service's `message`, and its 400 for a bad key. */
export const OAUTH: Protocol = {
  paths: /^\/root\/token$/,

  parse(body, mediaType, _, { headers }) {
    if (FORM_TYPES.includes(mediaType)) return parseForm(body, headers['content-type'] ?? '');
    throw new UnsupportedMediaTypeException(`Content-Type must be ${FORM_TYPES.join(' or ')}.`);
  },

  sendError({ status, code, message }, reply) {
    const error =
      status === 401
        ? 'invalid_client'
        : status === 429 || status >= 500
          ? 'temporarily_unavailable'
          : code === 'unsupported_grant_type'
            ? code
            : 'invalid_request';
    void reply
      .status(status === 401 || status === 415 ? 400 : status)
      .send({ error, error_description: message, message });
  },
};
