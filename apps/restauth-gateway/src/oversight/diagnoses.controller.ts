import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Diagnoses } from '@doorward/contracts';
import { Answers } from '../admin/answers.js';
import * as fields from '../admin/fields.js';
import { ByOperator, type OperatorCall } from '../operators/operator-call.js';
import { EveryService, Unanswered } from './every-service.js';

const text = z.string().min(1, 'must not be empty').optional();
const Question = z
  .strictObject({
    token: text.describe('Any token or key that Doorward knows, or a certificate in PEM'),
    appName: fields.optionalText.describe('The application in which an endpoint token was tried'),
    username: text.describe('In place of token: a user, a service account or a profile'),
  })
  .refine(
    (it) => (it.token === undefined) !== (it.username === undefined),
    'must hold either token or username',
  );
const Diagnosis = z.object({
  findings: z.array(
    z.object({
      type: z.string().describe('The kind of entity'),
      id: z.string().nullable(),
      name: z.string(),
      subject: z.string().describe('What was found, in a few words'),
      accepted: z.boolean(),
      state: z.string(),
      reason: z.string(),
    }),
  ),
  unanswered: Unanswered,
});

@ApiTags('Oversight')
@Controller('admin/v1/diagnoses')
export class DiagnosesController {
  constructor(private readonly services: EveryService) {}

  /** A POST, so that the token stays out of URLs. */
  @Post()
  @Answers(
    200,
    'Say whether a token or an account is accepted, and why not, without using it',
    Diagnosis,
  )
  async diagnose(
    @ByOperator() by: OperatorCall,
    @Body({ schema: Question }) { token, appName, username = '' }: z.infer<typeof Question>,
  ): Promise<z.infer<typeof Diagnosis>> {
    const { answers, unanswered } = await (token === undefined
      ? this.services.ask(by, Diagnoses.ofName, { name: username })
      : this.services.ask(by, Diagnoses.ofSecret, { secret: token, appName }));
    return { findings: answers.flatMap(({ result }) => result), unanswered };
  }
}
