// Stands in for a slow network, so a real app needs none of this. `?speed=<kB/s>` in the address sets how slow.
{
  const CHUNK_BYTES = 2000;
  const speed = Number(new URLSearchParams(location.search).get('speed')) || 30;
  const fastFetch = fetch;
  document.querySelector('#speed').textContent = speed;

  window.fetch = async (url, init) => {
    const response = await fastFetch(url, init);
    if (!response.ok) return response;
    const bytes = new Uint8Array(await response.arrayBuffer());
    const start = performance.now();
    let sent = 0;
    const body = new ReadableStream({
      async pull(stream) {
        const chunk = bytes.slice(sent, sent + CHUNK_BYTES);
        sent += chunk.length;
        // A kB a second is a byte a millisecond.
        const early = start + sent / speed - performance.now();
        if (early > 0) await new Promise((resolve) => setTimeout(resolve, early));
        stream.enqueue(chunk);
        document.querySelector('progress').value = sent / bytes.length;
        if (sent === bytes.length) stream.close();
      },
    });
    return new Response(body, { headers: response.headers });
  };
}
