import { Argument, type Command } from 'commander';
import { APPS, type AppName } from './apps.js';

export function addStartCommand(program: Command): void {
  program
    .command('start')
    .description('run every app in one process, with NATS and Redis; or one app, as a cluster does')
    .addArgument(new Argument('[app]', 'the app to run alone').choices(Object.keys(APPS)))
    .action(async (app: AppName | undefined) => {
      const { runProcess } = await import('./run-process.js');
      if (app) {
        const { startAlone } = await import('./start-alone.js');
        await runProcess((runtime) => startAlone(app, runtime));
      } else {
        await runProcess((await import('./start-together.js')).startTogether);
      }
    });
}
