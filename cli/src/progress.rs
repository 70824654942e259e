//! A line of progress on standard error, if that is a terminal and the work is long.

use std::io::{IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use collatrix_audit::wording::count;
use collatrix_audit::{Event, Observer};

const FIRST_AFTER: Duration = Duration::from_millis(500);
const EVERY: Duration = Duration::from_millis(100);

struct Line {
    /// When it may next be drawn; never, if no one watches.
    due: Option<Instant>,
    width: usize,
}

fn line() -> MutexGuard<'static, Line> {
    static LINE: LazyLock<Mutex<Line>> = LazyLock::new(|| {
        let is_watched = std::io::stderr().is_terminal();
        let due = is_watched.then(|| Instant::now() + FIRST_AFTER);
        Mutex::new(Line { due, width: 0 })
    });
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows what an audit or a file tells.
pub fn observer() -> Observer {
    Observer::new(|event| match event {
        Event::Progress {
            task,
            done,
            total,
            unit,
        } => show(task, done, total, unit),
        Event::Warning(message) => crate::failure::warn(message),
        _ => {}
    })
}

/// Shows a task as a share of `total` or, if that is unknown, as `done` of some `unit`.
pub fn show(task: &str, done: u64, total: Option<u64>, unit: &str) {
    let (mut line, now) = (line(), Instant::now());
    if line.due.is_none_or(|due| now < due) {
        return;
    }
    let text = match total.filter(|total| done <= *total && *total > 0) {
        Some(total) => format!("{task}: {}%", done * 100 / total),
        None => format!("{task}: {}", count(done, unit)),
    };
    let width = line.width.max(text.len());
    let _ = write!(std::io::stderr(), "{text:width$}\r");
    let due = Some(now + EVERY);
    *line = Line { due, width };
}

/// Wipes the line, before anything else is written to the terminal.
pub fn clear() {
    let width = std::mem::take(&mut line().width);
    if width > 0 {
        let _ = write!(std::io::stderr(), "{:width$}\r", "");
    }
}

/// Shows no more progress, because results are about to go to the same terminal.
pub fn stop() {
    clear();
    line().due = None;
}
