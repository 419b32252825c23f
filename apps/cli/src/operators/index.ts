import type { Command } from 'commander';
import { addAuditCommand } from './audit.command.js';
import { addOperatorKeyCommands } from './operator-key.commands.js';

export const OPERATOR_COMMANDS: Array<(program: Command) => void> = [
  addOperatorKeyCommands,
  addAuditCommand,
];
