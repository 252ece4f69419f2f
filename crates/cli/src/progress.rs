//! Progress on standard error: a bar on a terminal, plain lines elsewhere.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::INTERRUPTED;

const TICKS: u64 = 1000;

/// A plain line is printed for each tenth of the work, and at least this often.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);

/// After a signal, the set-up gets this long to reach the first step.
const PATIENCE: Duration = Duration::from_secs(3);

pub enum Meter {
    Bar(ProgressBar),
    Lines { tenths: u32, printed: Instant },
}

impl Meter {
    pub fn new(first_message: &str) -> Self {
        if !std::io::stderr().is_terminal() {
            eprintln!("{first_message}");
            return Self::Lines { tenths: 0, printed: Instant::now() };
        }
        let style = ProgressStyle::with_template("{elapsed:>4} {bar:30} {percent:>3}%  {wide_msg}")
            .expect("the template is valid");
        let bar = ProgressBar::new(TICKS)
            .with_style(style)
            .with_message(first_message.to_owned())
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(200));
        Self::Bar(bar)
    }

    /// Prints a line that stays.
    pub fn say(&self, line: &str) {
        match self {
            Self::Bar(bar) => bar.suspend(|| eprintln!("{line}")),
            Self::Lines { .. } => eprintln!("{line}"),
        }
    }

    pub fn show(&mut self, fraction: f64, message: String) {
        match self {
            Self::Bar(bar) => {
                bar.set_position((fraction * TICKS as f64) as u64);
                bar.set_message(message);
            }
            Self::Lines { tenths, printed } => {
                let reached = (fraction * 10.0) as u32;
                if reached != *tenths || printed.elapsed() > LONGEST_SILENCE {
                    eprintln!("{:3.0}%  {message}", fraction * 100.0);
                    (*tenths, *printed) = (reached, Instant::now());
                }
            }
        }
    }
}

/// It is true until a run has taken its first step. Nothing is lost if the program ends then.
pub static IS_SETTING_UP: AtomicBool = AtomicBool::new(false);

/// Turns true on Ctrl-C or SIGTERM, so that the run can close its file. A second signal ends the program at once, and
/// so does the first if the set-up is long.
pub fn watch_for_interruption() -> &'static AtomicBool {
    static STOP: AtomicBool = AtomicBool::new(false);
    let end_a_long_set_up = || {
        std::thread::sleep(PATIENCE);
        if IS_SETTING_UP.load(Ordering::Relaxed) {
            eprintln!("Interrupted while setting up. `downdrag resume` takes the run up again.");
            std::process::exit(INTERRUPTED.into());
        }
    };
    // Without the handler a signal still ends the run, only less tidily.
    let _ = ctrlc::set_handler(move || {
        if STOP.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
        let _ = std::thread::Builder::new().spawn(end_a_long_set_up);
    });
    &STOP
}
