import { Controller, Delete, Get, Param } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Profiles, Users } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { Answers } from '../admin/answers.js';
import * as fields from '../admin/fields.js';
import { ByOperator, type OperatorCall } from '../operators/operator-call.js';
import { EcapProvider, SpxpProfileService } from '../services.js';

const Login = z.object({
  protocol: z.string().describe('`ecap`, `cap` or `restauth`'),
  name: z.string().describe('The instance, the tenant or the service account'),
});
const Ending = z.object({
  ended: z.array(z.object({ type: z.string(), id: z.string(), name: z.string() })),
});

const refusalOf = (thrown: unknown): Refusal => Refusal.from(thrown);

function retold({ kind, code, cause }: Refusal, message: string): Refusal {
  return new Refusal(kind, message, { code, cause });
}

@ApiTags('Users')
@Controller('admin/v1/users/:id')
export class UserAccessController {
  constructor(
    private readonly provider: EcapProvider,
    private readonly profiles: SpxpProfileService,
  ) {}

  @Get('logins')
  @Answers(200, "List who checks passwords of the user's realm", fields.listOf(Login))
  async logins(
    @ByOperator() by: OperatorCall,
    @Param('id') id: string,
  ): Promise<fields.List<z.infer<typeof Login>>> {
    return { items: await this.provider.manage(by, Users.logins, { id }), next: null };
  }

  @Delete('access')
  @Answers(
    200,
    'Suspend a user, their certificates and their profiles, and end their sessions',
    Ending,
  )
  async end(
    @ByOperator() by: OperatorCall,
    @Param('id') id: string,
  ): Promise<z.infer<typeof Ending>> {
    // The user goes first, so that they cannot sign up for another profile meanwhile.
    const credentials = await this.provider.manage(by, Users.endAccess, { id }).catch(refusalOf);
    // Whatever became of that, as much as possible must end.
    const profiles = await this.profiles
      .manage(by, Profiles.endAccessOfUser, { userId: id })
      .catch(refusalOf);
    const left = 'Any SPXP profile of theirs is still open.';
    if (credentials instanceof Refusal) {
      const alsoFailed = profiles instanceof Refusal && profiles.message !== credentials.message;
      throw alsoFailed
        ? retold(credentials, `${credentials.message} ${left} ${profiles.message}`)
        : credentials;
    }
    if (profiles instanceof Refusal) {
      throw retold(
        profiles,
        `The user and their certificates are shut out. ${left} ${profiles.message}`,
      );
    }
    return { ended: [...credentials, ...profiles] };
  }
}
