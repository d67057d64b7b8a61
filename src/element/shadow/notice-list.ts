import type { ApvError } from '../../base/error.js';
import type { Notice, NoticeBoard } from '../../ui/player-model.js';

/** A notice that is no warning goes after this many milliseconds. */
const LIFE: number = 8000;
const MAX_WARNINGS: number = 200;

/** The notices about one clip. A warning stays until it is dismissed, and in the list after that. */
export class NoticeList implements NoticeBoard {
  shown: readonly Notice[] = [];
  warnings: readonly string[] = [];

  constructor(private readonly onChange: () => void) {}

  addWarning(error: ApvError): void {
    this.add(error.message, true, error);
  }

  add(text: string, isWarning: boolean = false, error?: ApvError): void {
    if (this.shown.some((other) => other.text === text) || this.warnings.length >= MAX_WARNINGS) return;
    const notice = { text, isWarning, error };
    this.shown = [...this.shown, notice];
    if (!isWarning) setTimeout(() => this.dismiss(notice), LIFE);
    else if (!this.warnings.includes(text)) this.warnings = [...this.warnings, text];
    this.onChange();
  }

  dismiss(notice?: Notice): void {
    this.shown = this.shown.filter((other) => notice && other !== notice);
    this.onChange();
  }

  clear(): void {
    this.warnings = [];
    this.dismiss();
  }
}
