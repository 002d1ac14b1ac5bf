// Shows an uncaught error's message on the page. This is a plain script so that it works when no module loads.
addEventListener('error', ({ error, message }) => {
  const report = document.createElement('pre');
  report.setAttribute('role', 'alert');
  report.textContent = error?.message ?? message;
  document.body.append(report);
});
