import { z } from 'zod';
import { oneOf, whole } from './kinds.js';

export const spxpSettings = {
  spxpSignup: oneOf(['account', 'open', 'closed']).default('account'),
  spxpRealm: z.string().default('default'),
  spxpSignupTtl: whole(1, 604_800).default(900),
  spxpAccessTtl: whole(1, 31_536_000).default(3600),
  spxpPublishTtl: whole(1, 86_400).default(300),
  spxpReaderFilter: oneOf(['on', 'off']).default('on'),

  // A stored document must fit into one of MongoDB's, also with every character escaped.
  spxpMaxDocumentBytes: whole(1024, 4_194_304).default(4_194_304),
  spxpMaxMediaBytes: whole(1024, 1_073_741_824).default(10_485_760),
  spxpMediaQuotaBytes: whole(16_384, 1_099_511_627_776).default(1_073_741_824),
  spxpMaxKeyIds: whole(1, 10_000).default(256),
  spxpMaxInbox: whole(1, 10_000).default(100),
  spxpRateLimit: whole(1, 1_000_000_000).default(300),
  spxpSignupRateLimit: whole(1, 1_000_000_000).default(30),
};
