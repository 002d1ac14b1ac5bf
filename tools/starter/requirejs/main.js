// Starts app.js, and shows its progress and its errors.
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

// Only `three-bundles serve` marks a page in this way, so a deployed page does none of this.
function reloadOnSave() {
  const [page] = performance.getEntriesByType('navigation');
  if (!page?.serverTiming?.some(({ name }) => name === 'three-bundles')) return;
  // The library itself applies a saved file of a bundle, as long as the app is running.
  const isCode = (file) => /\.(js|html|css)$/.test(file) && !file.includes('.bundle/');
  new EventSource('/__three-bundles/events').onmessage = ({ data }) => {
    if (!errors.hidden || JSON.parse(data).files.some(isCode)) location.reload();
  };
}

addEventListener('error', showError);
reloadOnSave();
require(['three-bundles'], (library) => {
  library.on('progress', showProgress);
  require(['app'], () => (bar.hidden = true), showError);
}, showError);
