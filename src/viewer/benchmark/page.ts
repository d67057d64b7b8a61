export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Calls back for a file that is picked, or dropped anywhere on the page. */
export function onFile(open: (file: File) => void): void {
  const picker = byId<HTMLInputElement>('file');
  picker.addEventListener('change', () => {
    if (picker.files?.[0]) open(picker.files[0]);
    picker.value = '';
  });
  const drag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    document.body.classList.toggle('dragging', event.type === 'dragover');
    if (event.type === 'drop' && event.dataTransfer.files[0]) open(event.dataTransfer.files[0]);
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, drag);
}
