const PATHS = {
  alert: 'M12 4 2.5 20h19zM12 10v4m0 3v.01',
  back: 'm14 6-6 6 6 6',
  bell: 'M6 17v-6a6 6 0 0 1 12 0v6l1.5 1.5h-15zm4 4h4',
  book: 'M5 19V5a2 2 0 0 1 2-2h12v14H7a2 2 0 0 0 0 4h12M9 7h6',
  brush: 'M12 3s6 6.5 6 11a6 6 0 0 1-12 0c0-4.5 6-11 6-11z',
  building: 'M4 21V5l9-2v18m0-12h7v12M2 21h20M8 9h1m-1 4h1m-1 4h1m7-4h1m-1 4h1',
  calendar: 'M4 6h16v14H4zm0 5h16M8 3v5m8-5v5',
  call: 'M5 4h4l1.5 4.5-2.2 1.7a12 12 0 0 0 5.5 5.5l1.7-2.2L20 15v4a1 1 0 0 1-1 1A15 15 0 0 1 4 5a1 1 0 0 1 1-1z',
  cart: 'M3 4h2.5L8 16h10l2.5-8.5H6.3M9 20h.01M17 20h.01',
  chart: 'M4 4v16h16M9 16v-4m4.5 4V7m4.5 9v-6',
  chat: 'M4 6a2 2 0 0 1 2-2h12a2 2 0 0 1 2 2v9a2 2 0 0 1-2 2H9l-5 4z',
  check: 'm5 12.5 4.5 4.5L19 7',
  checks: 'm2 12.5 4.5 4.5L16 7m-4.5 9 1 1L22 7',
  clip: 'm20 11-8 8a5 5 0 0 1-7-7l8-8a3.3 3.3 0 0 1 4.7 4.7l-8 8a1.7 1.7 0 0 1-2.4-2.4L14 7.5',
  clock: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zm0 4v5l3 2',
  close: 'M6 6l12 12M18 6 6 18',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  down: 'm6 9 6 6 6-6',
  file: 'M6 3h8l5 5v13H6zm8 0v5h5',
  key: 'M8 11a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zm3.3 1.3L20 4m-4 4 3 3',
  leave: 'M10 4H5v16h5m5-12 4 4-4 4m4-4H9',
  list: 'M9 6h11M9 12h11M9 18h11M4.5 6h.01M4.5 12h.01M4.5 18h.01',
  megaphone: 'M4 10v4h4l9 5V5l-9 5zm4 4 1 6m11-10v4',
  mic: 'M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0zm-3.5 5a6.5 6.5 0 0 0 13 0M12 17.5V21',
  more: 'M5 11a1 1 0 1 0 0 2 1 1 0 0 0 0-2zm7 0a1 1 0 1 0 0 2 1 1 0 0 0 0-2zm7 0a1 1 0 1 0 0 2 1 1 0 0 0 0-2z',
  pencil: 'm4 20 1-4.5L16.5 4 20 7.5 8.5 19zM14 6.5l3.5 3.5',
  people:
    'M9 4a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7zM2.5 20a6.5 5.5 0 0 1 13 0M16 4.5a3.3 3.3 0 0 1 0 6m2.5 4.5a5.5 5.5 0 0 1 3 5',
  phone: 'M8 2.5h8a2 2 0 0 1 2 2v15a2 2 0 0 1-2 2H8a2 2 0 0 1-2-2v-15a2 2 0 0 1 2-2zM11 18h2',
  pin: 'M12 21s7-6 7-11a7 7 0 0 0-14 0c0 5 7 11 7 11zm0-13.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5z',
  plus: 'M12 5v14M5 12h14',
  reply: 'm9 6-5 5 5 5m-5-5h10a6 6 0 0 1 6 6v1',
  search: 'M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zm5 12 4.5 4.5',
  send: 'M4 4l17 8-17 8 3-8zm3 8h6',
  server: 'M4 4h16v7H4zm0 9h16v7H4zm4-5.5h.01M8 16.5h.01',
  stop: 'M7 7h10v10H7z',
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5m4-5v5',
  video: 'M3 7h12v10H3zm12 4 6-3.5v9L15 13',
}

export type IconName = keyof typeof PATHS

/** Decoration: whatever holds it carries the words. */
export const Icon = ({ name }: { name: IconName }) => (
  <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
)
