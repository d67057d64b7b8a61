import { createElement, StrictMode, useEffect, useRef, useState } from 'react';
import { hydrateRoot } from 'react-dom/client';
import '../../dist/react.js';

const root = document.getElementById('root');

function App() {
  const player = useRef(null);
  const [last, setLast] = useState();
  useEffect(() => void player.current.play().catch(() => {}), []);
  const onended = ({ target }) => setLast(target.currentFrame);
  return [
    createElement('apv-player', { key: 'player', id: 'player', ref: player, src: root.dataset.src, muted: true, onended }),
    last !== undefined && createElement('p', { key: 'note' }, `Ended on frame ${last}`),
  ];
}

hydrateRoot(root, createElement(StrictMode, null, createElement(App)));
