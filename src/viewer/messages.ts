// The messages above the list and the player.

export type Action = [label: string, run: () => void];

export interface Message {
  text: string;
  tone: 'note' | 'bad';
  actions: Action[];
}

export class Messages {
  list: readonly Message[] = [];

  constructor(private readonly onChange: () => void) {}

  /** A new note replaces the last one. Failures and questions stay until they are dismissed. */
  tell(text: string, tone: Message['tone'] = 'note', ...actions: Action[]): void {
    const kept = this.list.filter((other) => other.text !== text && (other.tone === 'bad' || other.actions.length > 0));
    this.list = [...kept, { text, tone, actions }];
    this.onChange();
  }

  dismiss(text: string): void {
    this.list = this.list.filter((other) => other.text !== text);
    this.onChange();
  }
}
