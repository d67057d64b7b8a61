import { createElement, StrictMode, useEffect, useRef, useState } from 'react';
import { hydrateRoot } from 'react-dom/client';
import '../../dist/react.js';

const root = document.getElementById('root');
const { src } = root.dataset;

/** The first player comes from the server. When it has ended, React makes a second one. */
function App() {
  const first = useRef(null);
  const [ends, setEnds] = useState([]);
  const onended = ({ target }) => setEnds((before) => [...before, target.currentFrame]);
  useEffect(() => {
    const player = first.current;
    player.addEventListener('ended', onended);
    player.play().catch(() => {});
    return () => player.removeEventListener('ended', onended);
  }, []);
  return [
    createElement('apv-player', { key: 'first', id: 'player', ref: first, src, muted: true }),
    ends.length > 0 &&
      createElement('apv-player', { key: 'second', src, muted: true, autoPlay: true, playbackRate: 2, onended }),
    ends.length > 0 && createElement('p', { key: 'note' }, `Ended on frames ${ends.join(' and ')}`),
  ];
}

hydrateRoot(root, createElement(StrictMode, null, createElement(App)));
