// Starts app.jsx, and shows its progress and its errors.
import { Component, StrictMode, Suspense, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { LibraryProvider } from 'three-bundles/react';
import { library } from 'virtual:three-bundles';
import { App } from './app.jsx';

function ProgressBar() {
  const [{ loaded, total }, setProgress] = useState({ loaded: 0, total: 0 });
  useEffect(() => {
    const listener = library.on('progress', setProgress);
    return () => listener.off();
  }, []);
  return <progress aria-label="Loading" value={total > 0 ? loaded / total : undefined} />;
}

class ErrorBoundary extends Component {
  state = { error: undefined };

  static getDerivedStateFromError(error) {
    return { error };
  }

  render() {
    const { error } = this.state;
    return error ? <pre role="alert">{error.message}</pre> : this.props.children;
  }
}

createRoot(document.querySelector('#root')).render(
  <StrictMode>
    <LibraryProvider library={library}>
      <ErrorBoundary>
        <Suspense fallback={<ProgressBar />}>
          <App />
        </Suspense>
      </ErrorBoundary>
    </LibraryProvider>
  </StrictMode>,
);
