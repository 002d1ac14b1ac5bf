import { byId } from './dom.js';

interface Listener {
  /** At the start, and after each time offline, during which any file may have changed. */
  onConnect(): void;
  /** `files` are paths on the server. */
  onSave(files: string[]): void;
}

/** Hears of saved files, and shows whether the server can be reached. */
export function listenToServer({ onConnect, onSave }: Listener): void {
  const events = new EventSource('events');
  let state: 'offline' | 'live' | 'paused' = 'offline';
  events.onopen = () => {
    showConnection('Live');
    if (state === 'offline') onConnect();
    state = 'live';
  };
  // With many tabs open, the server ends the stream on purpose, and the browser soon asks again.
  events.addEventListener('pause', () => (state = 'paused'));
  events.onerror = () => {
    state = state === 'paused' ? 'live' : 'offline';
    if (state === 'offline') showConnection('Offline');
  };
  events.onmessage = ({ data }) => onSave((JSON.parse(data) as { files: string[] }).files);
}

function showConnection(state: 'Live' | 'Offline'): void {
  Object.assign(byId('connection'), { textContent: state, className: state.toLowerCase() });
}
