import { render } from 'preact';
import { App } from './shell/app.js';
import { applyTheme, storedTheme } from './shell/theme.js';
import './styles/base.css';
import './styles/shell.css';
import './styles/controls.css';
import './styles/content.css';
import './styles/table.css';
import './styles/chart.css';

applyTheme(storedTheme());
render(<App />, document.body);
