/** Makes each `aria-keyshortcuts` in the page work: its key presses a button, or enters a field. */
export function listenForShortcuts(): void {
  document.addEventListener('keydown', (event) => {
    const { key, ctrlKey, metaKey, altKey, target } = event;
    const isTyping = target instanceof Element && target.matches('[type=search]');
    // Letters choose among a select's options.
    if (ctrlKey || metaKey || altKey || isTyping || (target instanceof HTMLSelectElement && key !== '/'))
      return;
    const control = [...document.querySelectorAll<HTMLElement>('[aria-keyshortcuts]')].find(
      (element) =>
        element.getAttribute('aria-keyshortcuts') === key.toUpperCase() && !element.closest('[hidden]'),
    );
    if (!control) return;
    event.preventDefault();
    if (!(control instanceof HTMLInputElement)) return control.click();
    control.focus();
    control.select();
  });
}
