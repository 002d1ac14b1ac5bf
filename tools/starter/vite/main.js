// Starts app.js, and shows its progress and its errors.
import { library } from 'virtual:three-bundles';

const bar = document.querySelector('progress');
const errors = document.querySelector('[role=alert]');

function showError(error) {
  bar.hidden = true;
  errors.hidden = false;
  errors.append(`${error.message}\n`);
}

function showProgress({ loaded, total }) {
  if (total > 0) bar.value = loaded / total;
}

addEventListener('error', showError);
library.on('progress', showProgress);
import('./app.js').then(() => (bar.hidden = true), showError);
